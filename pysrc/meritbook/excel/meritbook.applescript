-- Excel's sandbox lets VBA start a program only through a script in this folder.
-- The request is the path of Python, a line feed, then arguments of letters, digits, "-" and "=" only.
on startPython(request)
	do shell script quoted form of (paragraph 1 of request) & " " & (paragraph 2 of request) & " > /dev/null 2>&1 &"
	return ""
end startPython
