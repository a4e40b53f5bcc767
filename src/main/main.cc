#include "cli/flags.h"

int main(int argc, char** argv) { return fnf::cli::run_main(argc, argv, {}); }
