"""The float C++ classifier that micromlgen writes, fed by the integer front end."""
