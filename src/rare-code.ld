/* Moves the code that a translation seldom runs behind the rest. The kernel maps a program in blocks
   of 64 KiB, so with both kinds mixed a run would have nearly all of it in memory. See build.rs. */
SECTIONS {
  .text.rare : {
    /* The workbench, the page and the editor. */
    *(.text.*workbench* .text.*lsp* .text.*editor* .text.*serve[0-9.]* .text.*extra?record*)
    *(.text.*tokio* .text.*hyper* .text.*axum* .text.*http* .text.*serde* .text.*similar*)
    /* Errors and help. */
    *(.text.*repair* .text.*observe* .text.*report* .text.*witness* .text.*render* .text.*annotate_snippets*)
    *(.text.*clap_complete* .text.*clap_mangen* .text.*clap_builder*output* .text.*clap_builder*error*)
    *(.text.*gimli* .text.*addr2line* .text.*demangle*)
    /* What only some sources and languages need. */
    *(.text.*records* .text.*mpmc* .text.*archive* .text.*encoding_rs* .text.*chardetng*)
    *(.text.*ZSTD* .text.*HUF_* .text.*FSE_* .text.*lzma* .text.*bz2* .text.*zlib* .text.*flate2*)
    *(.text.*regex_automata* .text.*aho_corasick* .text.*slice*sort* .text.*btree*)
  }
} INSERT AFTER .text;
