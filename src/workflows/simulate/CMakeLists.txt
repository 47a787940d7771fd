sunflock_module(simulate HOT DEPENDS sunflock_dispatch sunflock_planning)
add_subdirectory(study)
