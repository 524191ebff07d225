/* The build puts a MEMORY block with FLASH and RAM before this. */
SECTIONS
{
    .text : {
        KEEP(*(.vectors))
        *(.text .text.* .rodata .rodata.* .srodata .srodata.*)
        . = ALIGN(4);
    } > FLASH
    .init_array : ALIGN(4) {
        myoedge_constructors_start = .;
        KEEP(*(.init_array .init_array.*))
        myoedge_constructors_end = .;
    } > FLASH
    .data : ALIGN(4) {
        myoedge_data_start = .;
        *(.data .data.* .sdata .sdata.*)
        . = ALIGN(4);
        myoedge_data_end = .;
    } > RAM AT > FLASH
    myoedge_data_load = LOADADDR(.data);
    .bss (NOLOAD) : ALIGN(4) {
        myoedge_bss_start = .;
        *(.bss .bss.* .sbss .sbss.* COMMON)
        . = ALIGN(4);
        myoedge_bss_end = .;
        PROVIDE(end = .);
    } > RAM
    myoedge_stack_top = ORIGIN(RAM) + LENGTH(RAM);
    /DISCARD/ : { *(.ARM.exidx .ARM.exidx.* .ARM.extab .ARM.extab.* .eh_frame .eh_frame_hdr) }
}
