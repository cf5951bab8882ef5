; Meritbook's set-up for Windows: per user, no administrator rights, no network. build.py gives the /D values.
Target amd64-unicode
!ifdef QUICK
  SetCompress off
!else
  SetCompressor lzma
!endif
RequestExecutionLevel user
ManifestDPIAware true
Name "Meritbook"
OutFile "${OUTPUT}"
AllowSkipFiles off

VIProductVersion "${VERSION}.0"
VIAddVersionKey ProductName "Meritbook"
VIAddVersionKey ProductVersion "${VERSION}"
VIAddVersionKey FileVersion "${VERSION}"
VIAddVersionKey FileDescription "Meritbook set-up"
VIAddVersionKey LegalCopyright "MIT licence"
!ifdef SIGN
  !uninstfinalize '${SIGN} "%1"' = 0
!endif

!include LogicLib.nsh
!include MUI2.nsh
!include WinVer.nsh

!define ENTRY "Software\Microsoft\Windows\CurrentVersion\Uninstall\Meritbook"
!define MENU "$SMPROGRAMS\Meritbook"
!define CURRENT "$INSTDIR\current"
!define COMMANDS "${CURRENT}\${COMMAND_FOLDER}"
!define ADDIN "$APPDATA\Microsoft\Excel\XLSTART\meritbook.xlam"
!define LOG "$TEMP\meritbook-setup.log"
!define FAILED 1
!define IN_USE 3
!define REPARSE_POINT 0x400

!define MUI_WELCOMEPAGE_TEXT "This adds a Meritbook tab to Excel, for you alone.$\n$\nIt needs no network and no administrator.$\n$\nClose Excel before you go on."
!define MUI_LICENSEPAGE_TEXT_TOP "Meritbook, and the software that it carries."
!define MUI_LICENSEPAGE_TEXT_BOTTOM "The Start menu keeps this list, as Meritbook licences."
!define MUI_LICENSEPAGE_BUTTON "&Install"
!define MUI_FINISHPAGE_TEXT "Start Excel and look for the Meritbook tab. Its New button has examples.$\n$\nThe command meritbook works in any terminal that you open from now on."
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_LICENSE "${BUNDLE}/licences.txt"
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; Shown in the window and kept in a file, which is all that a silent set-up has.
!macro Log text
  DetailPrint "${text}"
  FileOpen $9 "${LOG}" a
  FileSeek $9 0 END
  FileWriteUTF16LE /BOM $9 "${text}$\r$\n"
  FileClose $9
!macroend

!macro Stop code message
  !insertmacro Log "${message}"
  MessageBox MB_ICONSTOP "${message}" /SD IDOK
  SetErrorLevel ${code}
  Abort
!macroend

; Leaves the exit code in $0, and what Python printed in $1.
!macro Python folder arguments
  nsExec::ExecToStack '"${folder}\python.exe" -I ${arguments}'
  Pop $0
  Pop $1
  ${If} $0 == "error"
    StrCpy $1 "Windows did not let ${folder}\python.exe start. Ask IT to allow programs in that folder."
  ${EndIf}
  ${If} $1 != ""
    !insertmacro Log "$1"
  ${EndIf}
!macroend

!macro EditPath action
  !insertmacro Python "${CURRENT}" '"${CURRENT}\user_path.py" ${action} "${COMMANDS}"'
  SendMessage ${HWND_BROADCAST} ${WM_SETTINGCHANGE} 0 "STR:Environment" /TIMEOUT=1000
!macroend

; Windows lets nobody write to a program that is running, or to an add-in that Excel has open.
!macro StopIfInUse file
  ${If} ${FileExists} "${file}"
    ClearErrors
    FileOpen $0 "${file}" a
    ${If} ${Errors}
      !insertmacro Stop ${IN_USE} "${file} is in use, or read-only. Close Excel, wait for Meritbook to finish, and try again."
    ${EndIf}
    FileClose $0
  ${EndIf}
!macroend

!macro Remove un folder
  Push "${folder}"
  Call ${un}RemoveFolder
!macroend

!macro OnInit un
  ; The folder is fixed, /D or not, because uninstalling removes all of it.
  Function ${un}.onInit
    StrCpy $INSTDIR "$LOCALAPPDATA\Programs\Meritbook"
    System::Call 'kernel32::CreateMutex(p 0, i 0, t "Meritbook set-up") p ?e'
    Pop $0
    ${If} $0 = 183 ; ERROR_ALREADY_EXISTS
      !insertmacro Stop ${IN_USE} "Meritbook's set-up is already running."
    ${EndIf}
    Delete "${LOG}"
  FunctionEnd
!macroend

!macro SharedFunctions un
  Function ${un}StopIfAnyInUse
    !insertmacro StopIfInUse "${ADDIN}"
    !insertmacro StopIfInUse "${CURRENT}\python.exe"
    !insertmacro StopIfInUse "${CURRENT}\pythonw.exe"
    ; Where the first release has its Python.
    !insertmacro StopIfInUse "${CURRENT}\venv\Scripts\python.exe"
    !insertmacro StopIfInUse "${CURRENT}\venv\Scripts\pythonw.exe"
  FunctionEnd

  ; Unlike RMDir /r, this never follows a junction. The first release has one that leads into "current".
  Function ${un}RemoveFolder
    Exch $0
    Push $1
    Push $2
    System::Call 'kernel32::GetFileAttributes(t r0) i .r1'
    IntOp $1 $1 & ${REPARSE_POINT}
    ${If} $1 = 0
      Delete "$0\*"
      FindFirst $1 $2 "$0\*"
      ${DoWhile} $2 != ""
        ${If} $2 != "."
        ${AndIf} $2 != ".."
          !insertmacro Remove "${un}" "$0\$2"
        ${EndIf}
        FindNext $1 $2
      ${Loop}
      FindClose $1
    ${EndIf}
    RMDir "$0"
    Pop $2
    Pop $1
    Pop $0
  FunctionEnd
!macroend

!insertmacro OnInit ""
!insertmacro OnInit "un"
!insertmacro SharedFunctions ""
!insertmacro SharedFunctions "un."

; A virus scanner may hold new files for a moment, so this tries for ten seconds. Sets the error flag.
!macro Move from to
  ${For} $2 1 20
    ClearErrors
    Rename "${from}" "${to}"
    ${IfNot} ${Errors}
      ${Break}
    ${EndIf}
    Sleep 500
    SetErrors
  ${Next}
!macroend

; Undoes an unfinished set-up, whether it failed just now or was cut off by a crash.
Function RollBack
  SetOutPath "$TEMP"
  ${If} ${FileExists} "$INSTDIR\previous\*"
  ${AndIfNot} ${FileExists} "${CURRENT}\*"
    !insertmacro Move "$INSTDIR\previous" "${CURRENT}"
  ${EndIf}
  !insertmacro Remove "" "$INSTDIR\new"
  RMDir "$INSTDIR"
FunctionEnd

Function .onInstFailed
  Call RollBack
  GetErrorLevel $0
  ${If} $0 = -1
    !insertmacro Log "The files could not be unpacked. Is the disk full? Any earlier version is as it was."
    SetErrorLevel ${FAILED}
  ${EndIf}
FunctionEnd

!macro SolveShortcut problem
  CreateShortcut "${MENU}\Solve the open workbook - ${problem}.lnk" "${CURRENT}\pythonw.exe" "-I -m meritbook.excel ${problem}"
!macroend

Section
  !define UNCHANGED "Meritbook could not be installed. Any earlier version is as it was.$\r$\n$\r$\n"
  ${IfNot} ${AtLeastWin10}
    !insertmacro Stop ${FAILED} "Meritbook needs Windows 10 or later."
  ${EndIf}
  Call StopIfAnyInUse
  Call RollBack

  ; The new version is unpacked and tried beside the old one, which is untouched until then.
  SetOutPath "$INSTDIR\new"
  File /r "${BUNDLE}/*"
  SetOutPath "$PROFILE"
  !insertmacro Python "$INSTDIR\new" '-c "import highspy, pythoncom, meritbook.excel.install"'
  ${If} $0 != 0
    !insertmacro Stop ${FAILED} "${UNCHANGED}$1"
  ${EndIf}

  ${If} ${FileExists} "${CURRENT}\*"
    Call StopIfAnyInUse
    !insertmacro Remove "" "$INSTDIR\previous"
    !insertmacro Move "${CURRENT}" "$INSTDIR\previous"
    ${If} ${Errors}
      !insertmacro Stop ${IN_USE} "${CURRENT} is in use. Close Excel and any window on that folder, and try again."
    ${EndIf}
  ${EndIf}
  !insertmacro Move "$INSTDIR\new" "${CURRENT}"
  ${If} ${Errors}
    !insertmacro Stop ${FAILED} "${UNCHANGED}Another program holds the files in $INSTDIR\new."
  ${EndIf}
  ; The add-in is replaced in one step, and last: up to here the old one is still right for the old version.
  !insertmacro Python "${CURRENT}" "-m meritbook install"
  ${If} $0 != 0
    !insertmacro Move "${CURRENT}" "$INSTDIR\new"
    !insertmacro Stop ${FAILED} "${UNCHANGED}$1"
  ${EndIf}
  !insertmacro Remove "" "$INSTDIR\previous"

  !insertmacro EditPath add
  ${If} $0 != 0
    !insertmacro Log "Your PATH could not be changed. The command meritbook is in ${COMMANDS}"
  ${EndIf}
  !insertmacro Remove "" "${MENU}"
  CreateDirectory "${MENU}"
  CreateShortcut "${MENU}\Meritbook doctor.lnk" "${CURRENT}\pythonw.exe" "-I -m meritbook.excel doctor"
  CreateShortcut "${MENU}\Meritbook manual.lnk" "${CURRENT}\pythonw.exe" "-I -m meritbook.excel help"
  CreateShortcut "${MENU}\Meritbook licences.lnk" "${CURRENT}\licences.txt"
  CreateShortcut "${MENU}\Cancel the Meritbook run.lnk" "${CURRENT}\pythonw.exe" "-I -m meritbook.excel cancel"
  !include "${SHORTCUTS}"

  WriteUninstaller "$INSTDIR\uninstall.exe"
  WriteRegStr HKCU "${ENTRY}" DisplayName "Meritbook"
  WriteRegStr HKCU "${ENTRY}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${ENTRY}" InstallLocation "$INSTDIR"
  WriteRegStr HKCU "${ENTRY}" UninstallString '"$INSTDIR\uninstall.exe"'
  WriteRegStr HKCU "${ENTRY}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
  WriteRegDWORD HKCU "${ENTRY}" EstimatedSize ${SIZE_KB}
  WriteRegDWORD HKCU "${ENTRY}" NoModify 1
  WriteRegDWORD HKCU "${ENTRY}" NoRepair 1
  !insertmacro Log "Meritbook ${VERSION} is installed in $INSTDIR"
SectionEnd

; Done here, not by "meritbook uninstall", so that it works when Python is broken.
Section Uninstall
  Call un.StopIfAnyInUse
  SetOutPath "$TEMP"
  !insertmacro EditPath remove
  Delete "${ADDIN}"
  !insertmacro Remove "un." "$LOCALAPPDATA\Meritbook"
  !insertmacro Remove "un." "${CURRENT}"
  ${If} ${FileExists} "${CURRENT}\*"
    !insertmacro Stop ${IN_USE} "${CURRENT} is in use. Close any window on that folder, and try again."
  ${EndIf}
  !insertmacro Remove "un." "$INSTDIR"
  !insertmacro Remove "un." "${MENU}"
  DeleteRegKey HKCU "${ENTRY}"
  Delete "${LOG}"
SectionEnd
