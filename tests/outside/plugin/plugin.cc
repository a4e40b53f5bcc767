#include <fnf/application.h>
#include <fnf/program.h>

#include <memory>
#include <string>

namespace {

// Appends each request to one text, and replies with all of it.
class Notebook final : public fnf::Application {
 public:
  [[nodiscard]] std::string name() const override { return "notebook"; }

  [[nodiscard]] std::string execute(const fnf::Request& request, fnf::State& state) const override {
    std::string text = state.get("text").value_or("").append(request.data);
    state.put("text", text);
    return text;
  }
};

}  // namespace

extern "C" int run_notebook(int argc, char** argv) {
  return fnf::run_program(argc, argv, std::make_shared<Notebook>());
}
