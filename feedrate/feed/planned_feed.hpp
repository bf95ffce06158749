#pragma once
#include "feedrate/feed/timed_blocks.hpp"
