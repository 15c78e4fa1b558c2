# Run by cpack on the staged files: lets the system's Python import bdnk_tools.
set(packages "${CPACK_TEMPORARY_DIRECTORY}/usr/lib/python3/dist-packages")
file(MAKE_DIRECTORY "${packages}")
file(CREATE_LINK ../../../share/bdnk/python/bdnk_tools "${packages}/bdnk_tools" SYMBOLIC)
