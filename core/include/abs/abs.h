/* All of libabs that a program needs. */
#ifndef ABS_ABS_H
#define ABS_ABS_H

#include <abs/batch.h>
#include <abs/closest.h>
#include <abs/flat.h>
#include <abs/measure.h>
#include <abs/model.h>
#include <abs/navigate.h>
#include <abs/parallel.h>
#include <abs/pipeline.h>
#include <abs/sequence.h>
#include <abs/stage.h>
#include <abs/summary.h>
#include <abs/text.h>
#include <abs/validate.h>

#endif
