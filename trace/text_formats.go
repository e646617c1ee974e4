package trace

// formats lists the text formats, by name.
var formats = []*format{
	&addressFormat, &arcFormat, &dramsim3Format, &lackeyFormat, &nvmainFormat, &pagesFormat, &ramulatorCPUFormat, &spcFormat,
}
