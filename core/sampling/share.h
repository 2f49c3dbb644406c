/* Fills a survey's chunks, on as many threads as the caller can spare. */
#ifndef TB_SAMPLING_SHARE_H
#define TB_SAMPLING_SHARE_H

#include "sampling/survey.h"

/* The workspace of all the threads that may take part. */
double tb_share_bytes(const tb_plan *plan);

/* The watch is polled on the calling thread alone. Fails with TB_NO_MEMORY or TB_STOPPED. */
tb_status tb_share_survey(const tb_survey *survey, const tb_spare_threads *spare, tb_watch *watch,
                          tb_error *error);

#endif
