// Which attributes there are, and what each means for a layout.

function names(list: string): ReadonlySet<string> {
  return new Set(list.split(/\s+/));
}

/** Those that Soil applies. */
export const LAYOUT_ATTRIBUTES: ReadonlySet<string> = names("aligned packed mode vector_size");

const REFUSED_IN_GCC = "ms_struct scalar_storage_order copy";

/** Those that change a layout, in gcc or in another compiler, in a way that Soil does not have. */
export const REFUSED_ATTRIBUTES: ReadonlySet<string> = names(
  `${REFUSED_IN_GCC} randomize_layout ext_vector_type neon_vector_type matrix_type hardbool`,
);

const HARMLESS = names(
  `access alias alloc_align alloc_size always_inline artificial assume_aligned cdecl cleanup cold
  common const constructor deprecated designated_init destructor error externally_visible
  fallthrough fastcall flatten format format_arg gcc_struct gnu_inline hot ifunc leaf malloc
  may_alias maybe_unused ms_abi naked no_icf no_instrument_function no_profile_instrument_function
  no_reorder no_sanitize no_sanitize_address no_sanitize_thread no_sanitize_undefined
  no_split_stack no_stack_protector nocf_check noclone nocommon nodiscard noinit noinline noipa
  nonnull nonstring noplt noreturn nothrow optimize pure regparm retain returns_nonnull
  returns_twice section sentinel simd stdcall symver sysv_abi target target_clones tls_model
  transparent_union unavailable unused used visibility warn_if_not_aligned warn_unused
  warn_unused_result warning weak weakref cf_check fentry_name fentry_section
  force_align_arg_pointer function_return indirect_branch indirect_return interrupt
  no_address_safety_analysis no_caller_saved_registers no_sanitize_coverage no_stack_limit
  patchable_function_entry persistent stack_protect tainted_args thiscall uninitialized
  zero_call_used_regs`,
);

/** `packed`, for `__packed__` too. */
export function plainName(name: string): string {
  return name.replace(/^__(.+)__$/, "$1");
}

/** Whether Soil accepts the attribute without a word. */
export function isKnownAttribute(name: string): boolean {
  return LAYOUT_ATTRIBUTES.has(plainName(name)) || HARMLESS.has(plainName(name));
}

/** Whether gcc has the attribute. */
export function isGccAttribute(name: string): boolean {
  return isKnownAttribute(name) || names(REFUSED_IN_GCC).has(plainName(name));
}
