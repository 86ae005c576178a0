using System.CommandLine;

namespace Sep2Server.Commands;

internal static class Iec61850Command
{
    public static Command Create() =>
        new(
            "iec61850",
            "Commission an IEC 61850 device: browse, read and write it, watch its reports and send it a schedule."
        )
        {
            Iec61850ReadCommands.Browse(),
            Iec61850ReadCommands.Read(),
            Iec61850WriteCommand.Create(),
            Iec61850WatchCommand.Create(),
            Iec61850ScheduleCommand.Create(),
            Iec61850SclCommands.Summary(),
            Iec61850SclCommands.Icd(),
        };
}
