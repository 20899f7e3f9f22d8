# Gives the target evstat::evstat, which builds libevstat.a with Cargo:
#
#     add_subdirectory(path/to/evstat/core/c-api evstat)
#     target_link_libraries(firmware PRIVATE evstat::evstat)
cmake_minimum_required(VERSION 3.16)
project(evstat VERSION 0.1.0 LANGUAGES C)

set(EVSTAT_RUST_TARGET "" CACHE STRING "Rust's name of the target; empty to infer it")
set(EVSTAT_TARGET_DIR "${CMAKE_CURRENT_BINARY_DIR}/cargo" CACHE PATH "Where Cargo builds")
find_program(EVSTAT_CARGO cargo HINTS "$ENV{HOME}/.cargo/bin" NO_CMAKE_FIND_ROOT_PATH)
if(NOT EVSTAT_CARGO)
    message(FATAL_ERROR "evstat needs Cargo: install Rust with rustup, or set EVSTAT_CARGO.")
endif()

set(triple "${EVSTAT_RUST_TARGET}")
if(NOT triple AND CMAKE_CROSSCOMPILING)
    get_directory_property(options COMPILE_OPTIONS)
    set(flags "${CMAKE_C_FLAGS} ${options} ")
    if(flags MATCHES "-mcpu=cortex-m(0|0plus|1)[^0-9]")
        set(triple thumbv6m-none-eabi)
    elseif(flags MATCHES "-mcpu=cortex-m3[^0-9]")
        set(triple thumbv7m-none-eabi)
    elseif(flags MATCHES "-mcpu=cortex-m[47][^0-9]")
        set(triple thumbv7em-none-eabi)
    elseif(flags MATCHES "-mcpu=cortex-m33[^0-9]")
        set(triple thumbv8m.main-none-eabi)
    else()
        message(FATAL_ERROR "evstat cannot tell the processor from the compiler's flags: set "
            "EVSTAT_RUST_TARGET to a line of `rustup target list`, such as thumbv7em-none-eabihf.")
    endif()
    if(flags MATCHES "-mfloat-abi=hard")
        string(APPEND triple hf)
    endif()
endif()

set(folder "${EVSTAT_TARGET_DIR}")
set(target_flag "")
if(triple)
    string(APPEND folder "/${triple}")
    set(target_flag --target "${triple}")
endif()
set(library "${folder}/release/${CMAKE_STATIC_LIBRARY_PREFIX}evstat${CMAKE_STATIC_LIBRARY_SUFFIX}")

# Cargo knows what is stale, so it runs in every build.
add_custom_target(evstat_cargo
    COMMAND "${EVSTAT_CARGO}" build --release --locked ${target_flag}
        --manifest-path "${CMAKE_CURRENT_SOURCE_DIR}/Cargo.toml" --target-dir "${EVSTAT_TARGET_DIR}"
    BYPRODUCTS "${library}"
    VERBATIM)

add_library(evstat::evstat STATIC IMPORTED GLOBAL)
add_dependencies(evstat::evstat evstat_cargo)
set_target_properties(evstat::evstat PROPERTIES
    IMPORTED_LOCATION "${library}"
    INTERFACE_INCLUDE_DIRECTORIES "${CMAKE_CURRENT_SOURCE_DIR}/include")
