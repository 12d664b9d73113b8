include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

file(GLOB capi_sources CONFIGURE_DEPENDS *.cpp)
add_library(netsift SHARED ${capi_sources})
add_library(netsift::netsift ALIAS netsift)
set_target_properties(netsift PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)
target_include_directories(netsift PRIVATE ../src
  INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/cpp/include>
            $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_definitions(netsift PRIVATE NETSIFT_BUILDING NETSIFT_VERSION="${PROJECT_VERSION}")
target_link_libraries(netsift PRIVATE netsift_core Threads::Threads)
if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
  # Hidden visibility alone still exports the standard library's templates.
  target_link_options(netsift PRIVATE -Wl,--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
endif()

if(NETSIFT_LAPACK)
  set(BLA_SIZEOF_INTEGER 4)
  find_package(LAPACK)
endif()
if(LAPACK_FOUND)
  target_compile_definitions(netsift PRIVATE NETSIFT_HAS_LAPACK)
  target_link_libraries(netsift PRIVATE LAPACK::LAPACK)
else()
  message(STATUS "Without a LAPACK, libnetsift uses Eigen, which is slower on large matrices.")
endif()

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/netsift)
write_basic_package_version_file(netsiftConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(TARGETS netsift EXPORT netsift)
install(EXPORT netsift NAMESPACE netsift:: FILE netsiftConfig.cmake DESTINATION ${package_folder})
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/netsiftConfigVersion.cmake DESTINATION ${package_folder})
install(FILES ../include/netsift/netsift.h DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/netsift)
