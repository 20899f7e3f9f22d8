# Lets new fields share their place with released ones, which cbindgen cannot say. A comment
# "overlays: DECLARATION" makes a union of that declaration and the rest of the struct.
sub(/^ *\/\/ overlays: /, "") {
    released = $0
    print "  EVSTAT_UNNAMED union {\n    struct {"
    next
}
released && /^}/ {
    print "    };\n    // The earlier name of this space.\n    " released "\n  };"
    released = ""
}
{ print (released ? "    " : "") $0 }
