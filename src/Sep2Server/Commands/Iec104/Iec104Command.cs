using System.CommandLine;

namespace Sep2Server.Commands;

internal static class Iec104Command
{
    public static Command Create() =>
        new("iec104", "Commission an IEC 60870-5-104 station: read it, command it and send it a schedule.")
        {
            Iec104ReadCommands.Interrogate(),
            Iec104ReadCommands.Watch(),
            Iec104OperateCommand.Create(),
            Iec104ScheduleCommand.Create(),
        };
}
