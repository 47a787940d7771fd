// Runs the part of MATLAB that MATPOWER's case files are written in: assignments of arithmetic on
// arrays, with indexing and the names of MATPOWER's columns. Any other statement is an error.
#pragma once

#include <map>
#include <string>

#include "io/feeder/matlab_array.hpp"
#include "io/text/source.hpp"

namespace sunflock::internal::matlab {

struct Workspace {
  std::map<std::string, Array, std::less<>> variables;  // A field is named in full: mpc.bus.
  std::string result;  // What the function returns, if that is one variable.
};

Workspace run_script(const Text& text);

}  // namespace sunflock::internal::matlab
