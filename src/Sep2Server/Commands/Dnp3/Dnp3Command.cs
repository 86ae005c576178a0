using System.CommandLine;

namespace Sep2Server.Commands;

internal static class Dnp3Command
{
    public static Command Create() =>
        new("dnp3", "Commission a DNP3 outstation: read it, command it and check its point map.")
        {
            Dnp3ReadCommands.Read(),
            Dnp3ReadCommands.Watch(),
            Dnp3OperateCommand.Create(),
            Dnp3PointsCommand.Create(),
        };
}
