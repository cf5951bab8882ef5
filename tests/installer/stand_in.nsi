; Stands in for uv.exe and for the python.exe that it would download. It logs each call.
Target amd64-unicode
RequestExecutionLevel user
SilentInstall silent
OutFile "${OUTPUT}"
!include LogicLib.nsh

Section
  FileOpen $0 "C:\calls.txt" a
  FileSeek $0 0 END
  FileWrite $0 "$CMDLINE$\n"
  FileClose $0
  ${If} $EXEFILE == "uv.exe"
    ReadEnvStr $1 UV_PYTHON_INSTALL_DIR
    CreateDirectory "$1"
    CreateDirectory "$1\..\venv\Scripts"
    System::Call 'kernel32::CopyFile(t "$EXEPATH", t "$1\..\venv\Scripts\python.exe", i 0)'
  ${Else}
    CreateDirectory "$LOCALAPPDATA\Meritbook"
    CreateDirectory "$APPDATA\Microsoft\Excel\XLSTART"
    FileOpen $0 "$APPDATA\Microsoft\Excel\XLSTART\meritbook.xlam" w
    FileClose $0
  ${EndIf}
SectionEnd
