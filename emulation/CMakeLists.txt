# `package_folder` holds babel_lab. It is absolute, or relative to the launcher.
function(add_launcher path package_folder)
  configure_file(babel-lab.in ${path} @ONLY
    FILE_PERMISSIONS
      OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
endfunction()

add_launcher(${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/babel-lab ${CMAKE_CURRENT_SOURCE_DIR})
file(RELATIVE_PATH installed_package
  ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR}/${PROJECT_NAME}/emulation)
add_launcher(${CMAKE_CURRENT_BINARY_DIR}/babel-lab ${installed_package})
