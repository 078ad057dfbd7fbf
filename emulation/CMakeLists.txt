# The launcher runs the package from the source tree and takes its own folder for the programs'.
configure_file(babel-lab.in ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/babel-lab @ONLY
  FILE_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
