# The templates of `ppm emit` become lists of string literals, one a line.

EXPORT_TEMPLATES := $(wildcard compiler/exchange/*.template)

$(BUILD)/%.lines: %.template
	@mkdir -p $(@D)
	@sed -e 's/[\\"?]/\\&/g' -e 's/.*/"&",/' $< > $@

$(BUILD)/compiler/exchange/languages.o: $(EXPORT_TEMPLATES:%.template=$(BUILD)/%.lines)
