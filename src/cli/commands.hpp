// Every command. Each has a file of its own, NAME_command.cpp.
#pragma once

#include <vector>

#include "cli/command.hpp"

namespace sunflock::internal {

Command init_command();
Command check_command();
Command plan_command();
Command dispatch_command();
Command simulate_command();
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
  for (const auto make :
       {init_command, check_command, plan_command, dispatch_command, simulate_command,
        verify_command, flow_command, sweep_command, backtest_command, calibrate_command,
        split_command, coordinate_command, agent_command}) {
    commands.push_back(make());
  }
  return commands;
}

}  // namespace sunflock::internal
