#include "bank.h"
#include "fnf/program.h"

int main(int argc, char** argv) { return fnf::run_program(argc, argv, std::make_shared<Bank>()); }
