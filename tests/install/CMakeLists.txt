# A user's C++ project with a CaDiCaL of its own, built against the installed package.

cmake_minimum_required(VERSION 3.16)
project(host CXX)

find_package(realprop 0.1 REQUIRED)

foreach(library realprop static)
  add_executable(with-${library} cadical.cpp)
  target_include_directories(with-${library} PRIVATE ${CADICAL_INCLUDE})
  target_link_libraries(with-${library} realprop::${library} ${CADICAL_LIBRARY})
endforeach()
