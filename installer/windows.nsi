; Meritbook's set-up for Windows: per user, no administrator rights. build.py gives the /D values.
Target amd64-unicode
SetCompressor zlib
RequestExecutionLevel user
ManifestDPIAware true
Name "Meritbook"
OutFile "${OUTPUT}"
ShowInstDetails show

!include LogicLib.nsh
!include MUI2.nsh

!define ENTRY "Software\Microsoft\Windows\CurrentVersion\Uninstall\Meritbook"
!define MENU "$SMPROGRAMS\Meritbook"
!define SCRIPTS "$INSTDIR\current\venv\Scripts"
!define ADDIN "$APPDATA\Microsoft\Excel\XLSTART\meritbook.xlam"

!define MUI_WELCOMEPAGE_TEXT "This adds a Meritbook tab to Excel, for you alone.$\n$\nIt downloads a private Python and its libraries, so it needs the internet.$\n$\nClose Excel before you go on."
!define MUI_FINISHPAGE_TEXT "Start Excel and look for the Meritbook tab. Its New button has examples."
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

!macro Stop message
  MessageBox MB_ICONSTOP "${message}" /SD IDOK
  SetErrorLevel 1
  Abort
!macroend

!macro SetVariable name value
  StrCpy $1 "${value}"
  System::Call 'kernel32::SetEnvironmentVariable(t "${name}", t r1)'
!macroend

; Runs a command, unless an earlier one failed. $0 holds the last exit code.
!macro Step command
  ${If} $0 == 0
    nsExec::ExecToLog '${command}'
    Pop $0
  ${EndIf}
!macroend

!macro SolveShortcut problem
  CreateShortcut "${MENU}\Solve the open workbook - ${problem}.lnk" "${SCRIPTS}\pythonw.exe" "-I -m meritbook.excel ${problem}"
!macroend

; The folder is fixed, /D or not, because uninstalling removes all of it.
Function .onInit
  StrCpy $INSTDIR "$LOCALAPPDATA\Programs\Meritbook"
FunctionEnd

Function un.onInit
  StrCpy $INSTDIR "$LOCALAPPDATA\Programs\Meritbook"
FunctionEnd

Section
  InitPluginsDir
  SetOutPath "$PLUGINSDIR"
  File "${PAYLOAD}/uv.exe"
  File "${PAYLOAD}/${WHEEL}"
  File "${PAYLOAD}/requirements.lock"

  ; The working version is set aside, to be put back if the new one cannot be installed.
  ${If} ${FileExists} "$INSTDIR\current\*"
    RMDir /r "$INSTDIR\previous"
    ClearErrors
    Rename "$INSTDIR\current" "$INSTDIR\previous"
    ${If} ${Errors}
      !insertmacro Stop "Meritbook is running. Close Excel, wait for Meritbook to finish, and try again."
    ${EndIf}
  ${EndIf}

  !insertmacro SetVariable UV_PYTHON_INSTALL_DIR "$INSTDIR\current\python"
  !insertmacro SetVariable UV_PYTHON_INSTALL_BIN 0
  !insertmacro SetVariable UV_PYTHON_INSTALL_REGISTRY 0
  !insertmacro SetVariable UV_NO_CACHE 1
  !insertmacro SetVariable UV_SYSTEM_CERTS 1
  StrCpy $0 0
  !insertmacro Step '"$PLUGINSDIR\uv.exe" venv --no-project --managed-python --python ${PYTHON} "$INSTDIR\current\venv"'
  !insertmacro Step '"$PLUGINSDIR\uv.exe" pip install --python "${SCRIPTS}\python.exe" --compile-bytecode --only-binary :all: --constraints requirements.lock ${WHEEL}'
  !insertmacro Step '"${SCRIPTS}\python.exe" -I -m meritbook install'
  SetOutPath "$PROFILE"
  ${If} $0 != 0
    RMDir /r "$INSTDIR\current"
    Rename "$INSTDIR\previous" "$INSTDIR\current"
    RMDir "$INSTDIR"
    !insertmacro Stop "Meritbook could not be installed; the list behind this message says why. Any earlier version is as it was.$\n$\nCheck that Excel is closed, and that GitHub and PyPI can be reached."
  ${EndIf}
  RMDir /r "$INSTDIR\previous"

  RMDir /r "${MENU}"
  CreateDirectory "${MENU}"
  CreateShortcut "${MENU}\Meritbook doctor.lnk" "${SCRIPTS}\pythonw.exe" "-I -m meritbook.excel doctor"
  CreateShortcut "${MENU}\Cancel the Meritbook run.lnk" "${SCRIPTS}\pythonw.exe" "-I -m meritbook.excel cancel"
  !include "${PAYLOAD}/shortcuts.nsh"

  WriteUninstaller "$INSTDIR\uninstall.exe"
  WriteRegStr HKCU "${ENTRY}" DisplayName "Meritbook"
  WriteRegStr HKCU "${ENTRY}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${ENTRY}" UninstallString '"$INSTDIR\uninstall.exe"'
  WriteRegStr HKCU "${ENTRY}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
  WriteRegDWORD HKCU "${ENTRY}" NoModify 1
  WriteRegDWORD HKCU "${ENTRY}" NoRepair 1
SectionEnd

; Done here, not by "meritbook uninstall", so that it works when Python is broken.
Section Uninstall
  Delete "${ADDIN}"
  ${IfNot} ${FileExists} "${ADDIN}"
    RMDir /r "$LOCALAPPDATA\Meritbook"
    RMDir /r "$INSTDIR\current"
  ${EndIf}
  ${If} ${FileExists} "${ADDIN}"
  ${OrIf} ${FileExists} "$INSTDIR\current\*"
    !insertmacro Stop "Meritbook is in use. Close Excel, wait for Meritbook to finish, and try again."
  ${EndIf}
  RMDir /r "$INSTDIR"
  RMDir /r "${MENU}"
  DeleteRegKey HKCU "${ENTRY}"
SectionEnd
