// Every command. Each has a file of its own, NAME_command.cpp.
#pragma once

#include <vector>

#include "cli/command.hpp"

namespace sunflock::internal {

Command init_command();

Command check_command();

Command plan_command();

Command verify_command();

Command flow_command();

Command sweep_command();

Command backtest_command();

Command calibrate_command();

Command split_command();

Command coordinate_command();

Command agent_command();

// In the order of the help.
inline std::vector<Command> all_commands() {
  std::vector<Command> commands;
  commands.push_back(init_command());
  commands.push_back(check_command());
  commands.push_back(plan_command());
  commands.push_back(verify_command());
  commands.push_back(flow_command());
  commands.push_back(sweep_command());
  commands.push_back(backtest_command());
  commands.push_back(calibrate_command());
  commands.push_back(split_command());
  commands.push_back(coordinate_command());
  commands.push_back(agent_command());
  return commands;
}

}  // namespace sunflock::internal
