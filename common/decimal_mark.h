// Which mark a text table puts before its decimals.
#ifndef COMMON_DECIMAL_MARK_H
#define COMMON_DECIMAL_MARK_H

enum decimal_mark { DECIMAL_DETECT, DECIMAL_POINT, DECIMAL_COMMA };

#endif
