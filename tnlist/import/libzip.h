/* libzip, loaded when a workbook is first met. */
#pragma once

#include <zip.h>

#include "tnlist/base/on_demand.h"

/* `libzip.fread` is zip_fread, once libzip_load has succeeded. */
extern struct libzip {
    ON_DEMAND_POINTER(zip_, discard);
    ON_DEMAND_POINTER(zip_, fclose);
    ON_DEMAND_POINTER(zip_, file_strerror);
    ON_DEMAND_POINTER(zip_, fopen_index);
    ON_DEMAND_POINTER(zip_, fread);
    ON_DEMAND_POINTER(zip_, name_locate);
    ON_DEMAND_POINTER(zip_, open_from_source);
    ON_DEMAND_POINTER(zip_, source_buffer_create);
    ON_DEMAND_POINTER(zip_, source_free);
    ON_DEMAND_POINTER(zip_, stat);
    ON_DEMAND_POINTER(zip_, strerror);
} libzip;

MUST_CHECK bool libzip_load(struct error *error);
