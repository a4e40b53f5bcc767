// Text for people to read.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace fnf::cli {

// Prints one line on standard error.
void complain(std::string_view message);
// Sets the program's name for those lines. Call it before any thread starts.
void complain_as(std::string program);

// Formats a number without an exponent, and without zeros at the end of a fraction.
std::string decimal(double number, int fraction_digits_max = 3);

// Quotes `path` as one word that a shell leaves alone and that no program takes for a flag.
std::string shell_path(const std::string& path);

// Formats rows as aligned columns. The last cell of a row may run past its column.
std::string table(const std::vector<std::vector<std::string>>& rows);

}  // namespace fnf::cli
