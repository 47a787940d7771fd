sunflock_module(api DEPENDS sunflock_dispatch sunflock_dispatch_files
                            sunflock_example sunflock_report sunflock_simulation_study
                            sunflock_split sunflock_studies
                            sunflock_study_files sunflock_verify)
add_subdirectory(library)
