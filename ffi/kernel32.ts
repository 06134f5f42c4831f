// The functions of kernel32 that Soil calls, and its errors by their POSIX names.

import { systemError } from "./disk.ts";
import { library } from "./native.ts";

export const kernel32 = library(() => "kernel32.dll", {
  CreateFileW: [["buffer", "u32", "u32", "i64", "u32", "u32", "i64"], "i64"],
  CloseHandle: [["i64"], "i32"],
  CreateFileMappingW: [["i64", "i64", "u32", "u32", "u32", "i64"], "i64"],
  MapViewOfFileEx: [["i64", "u32", "u32", "u32", "i64", "i64"], "i64"],
  UnmapViewOfFile: [["i64"], "i32"],
  FlushViewOfFile: [["i64", "i64"], "i32"],
  FlushFileBuffers: [["i64"], "i32"],
  SetFilePointerEx: [["i64", "i64", "i64", "u32"], "i32"],
  SetEndOfFile: [["i64"], "i32"],
  LockFileEx: [["i64", "u32", "u32", "u32", "u32", "buffer"], "i32"],
  UnlockFileEx: [["i64", "u32", "u32", "u32", "buffer"], "i32"],
  GetLastError: [[], "u32"],
});

const ERRORS: Record<number, string> = {
  1: "ENOTSUP", // ERROR_INVALID_FUNCTION
  2: "ENOENT", // ERROR_FILE_NOT_FOUND
  3: "ENOENT", // ERROR_PATH_NOT_FOUND
  5: "EACCES", // ERROR_ACCESS_DENIED
  8: "ENOMEM", // ERROR_NOT_ENOUGH_MEMORY
  14: "ENOMEM", // ERROR_OUTOFMEMORY
  19: "EROFS", // ERROR_WRITE_PROTECT
  32: "EBUSY", // ERROR_SHARING_VIOLATION
  33: "EAGAIN", // ERROR_LOCK_VIOLATION
  39: "ENOSPC", // ERROR_HANDLE_DISK_FULL
  50: "ENOTSUP", // ERROR_NOT_SUPPORTED
  87: "EINVAL", // ERROR_INVALID_PARAMETER
  112: "ENOSPC", // ERROR_DISK_FULL
  223: "EFBIG", // ERROR_FILE_TOO_LARGE
  1224: "EBUSY", // ERROR_USER_MAPPED_FILE
  1295: "EDQUOT", // ERROR_DISK_QUOTA_EXCEEDED
  1455: "ENOMEM", // ERROR_COMMITMENT_LIMIT
};

/** Binds GetLastError. Doing so after a call had failed would overwrite the error. */
export function prepareErrors(): void {
  kernel32.GetLastError();
}

/** The name of the cause for which the last call failed. */
export function lastError(): string {
  const number = kernel32.GetLastError();
  return ERRORS[number] ?? `Windows error ${number}`;
}

/** Throws if a call returned FALSE or NULL, and otherwise passes its result on. */
export function check<T extends number | bigint>(result: T, call: string): T {
  if (result === 0 || result === 0n) throw systemError(lastError(), call);
  return result;
}
