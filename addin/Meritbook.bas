Attribute VB_Name = "Meritbook"
' Starts Python and nothing more. Every macro returns once Python is up; the work goes on behind.
Option Explicit

' Rows of this add-in's own sheet, filled in by "meritbook install".
Private Const PYTHON_ROW As Long = 1
Private Const FOLDER_ROW As Long = 2
Private Const PATIENCE_ROW As Long = 3

Private starting As Boolean

' One macro per problem, for buttons on a sheet. The build writes them here.
'{problems}

' thenMacro, if given, is run afterwards with the status as its one argument.
Public Sub MeritbookSolve(ByVal problem As String, Optional ByVal thenMacro As String = "")
    StartPython LCase$(problem), thenMacro
End Sub

Public Sub MeritbookNew(ByVal problem As String, Optional ByVal example As String = "")
    StartPython "new", LCase$(problem) & IIf(example = "", "", "/" & example)
End Sub

Public Sub MeritbookCheck()
    StartPython "check", ""
End Sub

' target is pdf, docx or csv to be asked where to save, or the full path of the file to write.
Public Sub MeritbookExport(Optional ByVal target As String = "pdf")
    StartPython "export", target
End Sub

' result is the full path of an earlier result. Without it, the one in this workbook is used.
Public Sub MeritbookNextDay(Optional ByVal result As String = "")
    StartPython "nextday", result
End Sub

' moment is a time, a timestamp or a period's label or number. Without it, the analyst is asked.
Public Sub MeritbookPlanAgain(Optional ByVal moment As String = "")
    If moment = "" Then
        moment = InputBox("Plan again from when?" & vbLf & "Type a time such as 14:00, " & _
            "a date and time such as 2030-01-31 14:00, or a period's number.", "Meritbook")
    End If
    If moment <> "" Then StartPython "planagain", moment
End Sub

' Asks about the selected cell of the commitment or dispatch sheet.
Public Sub MeritbookWhy()
    StartPython "why", SelectedCell()
End Sub

Public Sub MeritbookCancel()
    StartPython "cancel", ""
End Sub

Public Sub MeritbookHelp()
    StartPython "help", ""
End Sub

' The ribbon's one callback. A control's tag is its action, a colon, and any detail.
Public Sub MeritbookRibbon(control As Object)
    Dim colon As Long
    colon = InStr(control.Tag, ":")
    Select Case control.Tag
        Case "nextday:choose"
            NextDayFromFile
        Case "planagain:"
            MeritbookPlanAgain
        Case "why:"
            MeritbookWhy
        Case Else
            StartPython Left$(control.Tag, colon - 1), Mid$(control.Tag, colon + 1)
    End Select
End Sub

' With no filter, which Excel for macOS does not take. Cancel gives False.
Private Sub NextDayFromFile()
    Dim chosen As Variant
    chosen = Application.GetOpenFilename()
    If VarType(chosen) = vbString Then MeritbookNextDay CStr(chosen)
End Sub

' Row, column and sheet. Nothing on a chart sheet, or with no workbook.
Private Function SelectedCell() As String
    On Error Resume Next
    SelectedCell = ActiveCell.row & "," & ActiveCell.Column & "," & ActiveSheet.Name
End Function

Private Sub StartPython(ByVal action As String, ByVal detail As String)
    Dim trouble As String
    If starting Then Exit Sub
    starting = True
    trouble = TryToStart(action, detail)
    starting = False
    If trouble <> "" Then
        WriteLog trouble
        MsgBox trouble & vbLf & vbLf & "Run Meritbook doctor, or Meritbook's set-up again." & vbLf & _
            "If your office forbids Excel to start programs, use ""Solve the open workbook"" " & _
            "in the Start menu, or: meritbook PROBLEM --open", vbExclamation, "Meritbook"
    End If
End Sub

' Returns what went wrong, or nothing.
Private Function TryToStart(ByVal action As String, ByVal detail As String) As String
    Dim signal As String, began As Date
    On Error GoTo Failed
    If Setting(PYTHON_ROW) = "" Then
        TryToStart = "This copy of the add-in was not installed, so it does not know where Python is."
        Exit Function
    End If
    If Not IsWord(action) Then
        TryToStart = "Meritbook has no """ & action & """."
        Exit Function
    End If
    signal = Setting(FOLDER_ROW) & "started"
    Remove signal
    Launch Setting(PYTHON_ROW), "-I -m meritbook.excel " & action & " --book=" & AsHex(BookName()) & _
        " --detail=" & AsHex(detail) & " --window=" & WindowNumber()
    began = Now
    Do Until Exists(signal)
        If (Now - began) * 86400 > Val(Setting(PATIENCE_ROW)) Then
            TryToStart = "Python was started but did not answer: " & Setting(PYTHON_ROW)
            Exit Function
        End If
        DoEvents
    Loop
    Exit Function
Failed:
    TryToStart = "Python could not be started (" & Err.Description & "): " & Setting(PYTHON_ROW)
End Function

Private Sub Launch(ByVal python As String, ByVal arguments As String)
#If Mac Then
    ' Asked again at run time, as LibreOffice, which tests this code, ignores #If.
    If InStr(Application.OperatingSystem, "Mac") > 0 Then
        AppleScriptTask "meritbook.applescript", "startPython", python & vbLf & arguments
        Exit Sub
    End If
#End If
    Shell """" & python & """ " & arguments, vbNormalNoFocus
End Sub

Private Function Setting(ByVal row As Long) As String
    Setting = CStr(ThisWorkbook.Worksheets(1).Cells(row, 1).Value)
End Function

Private Function BookName() As String
    If Not ActiveWorkbook Is Nothing Then BookName = ActiveWorkbook.Name
End Function

' Tells one running Excel from another. Only Windows has it, hence the late binding.
Private Function WindowNumber() As String
    Dim host As Object
    WindowNumber = "0"
    On Error Resume Next
    Set host = Application
    WindowNumber = CStr(CLng(host.Hwnd))
End Function

' UTF-16 in hexadecimal: no quote, & or accent in a name ever reaches a command line.
Private Function AsHex(ByVal text As String) As String
    Dim position As Long, digits As String
    For position = 1 To Len(text)
        digits = digits & Right$("000" & Hex$(AscW(Mid$(text, position, 1))), 4)
    Next position
    AsHex = digits
End Function

Private Function IsWord(ByVal text As String) As Boolean
    IsWord = text <> "" And Not (text Like "*[!a-z]*")
End Function

' Not with Dir, which would upset a Dir loop in the analyst's own VBA.
Private Function Exists(ByVal path As String) As Boolean
    On Error Resume Next
    Exists = GetAttr(path) >= 0
End Function

Private Sub Remove(ByVal path As String)
    If Exists(path) Then Kill path
End Sub

Private Sub WriteLog(ByVal text As String)
    Dim file As Integer
    If Setting(FOLDER_ROW) = "" Then Exit Sub
    On Error Resume Next
    file = FreeFile
    Open Setting(FOLDER_ROW) & "meritbook.log" For Append As #file
    Print #file, Format$(Now, "yyyy-mm-dd hh:mm:ss") & " [Excel] " & text
    Close #file
End Sub
