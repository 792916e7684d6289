# CaDiCaL from SOURCES, unoptimized and with its assertions on. Most of the time would go into reading
# one header again and again, so that is precompiled.

FLAGS := -w -DNBUILD -DNUNLOCKED -DNTRACING -DQUIET -DNCLOSEFROM -DVERSION='"checked"' -I$(SOURCES)
FILES := $(filter-out %/cadical.cpp %/mobical.cpp,$(wildcard $(SOURCES)/*.cpp $(SOURCES)/*.c))

libcadical.a: $(addsuffix .o,$(notdir $(FILES)))
	$(AR) rcs $@ $^

common.hpp.gch:
	echo '#include "internal.hpp"' > common.hpp
	$(CXX) $(FLAGS) common.hpp -o $@

%.cpp.o: $(SOURCES)/%.cpp common.hpp.gch
	$(CXX) $(FLAGS) -include common.hpp -c $< -o $@

%.c.o: $(SOURCES)/%.c
	$(CC) $(FLAGS) -c $< -o $@
