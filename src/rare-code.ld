/* Moves the code that a translation seldom runs behind the rest. The kernel maps a program in blocks
   of 64 KiB, so with both kinds mixed a run would have nearly all of it in memory. See build.rs.
   The patterns are of mangled names, in which `extra::serve` is `extra5serve`. */
SECTIONS {
  .text.rare : {
    /* The workbench, the page and the editor. */
    *(.text.*extra9workbench* .text.*extra..workbench* .text.*extra5serve* .text.*extra6record*)
    *(.text.*lsp* .text.*editor* .text.*similar* .text.*serde* .text.*tokio* .text.*hyper* .text.*axum* .text.*http*)
    /* Errors and help. */
    *(.text.*translate6repair* .text.*translate7observe* .text.*parser8recovery* .text.*parser6errors*)
    *(.text.*report6Report* .text.*witness* .text.*language4dump* .text.*annotate_snippets8renderer*)
    *(.text.*clap_complete* .text.*clap_mangen* .text.*clap_builder*output* .text.*clap_builder*error*)
    *(.text.*5gimli* .text.*addr2line* .text.*demangle*)
    /* What only some sources and languages need. */
    *(.text.*translate7records* .text.*translate7changes* .text.*archive* .text.*encoding_rs* .text.*chardetng*)
    *(.text.*ZSTD* .text.*HUF_* .text.*FSE_* .text.*lzma* .text.*bz2* .text.*zlib* .text.*flate2*)
    *(.text.*regex_automata* .text.*aho_corasick* .text.*sort*stable* .text.*heapsort* .text.*median3*)
  }
} INSERT AFTER .text;
