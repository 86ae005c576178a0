using Microsoft.Extensions.Logging;
using Sep2.Dnp3;

namespace Sep2.Stations;

/// <summary>Turns one master's commands into orders.</summary>
internal sealed class Dnp3Handler(
    OrderPort port,
    Dictionary<(PointType, ushort), Dnp3Point> outputs,
    Dnp3Monitor monitor,
    string station,
    string master,
    ILogger log
) : IOutstationHandler
{
    public ValueTask RefreshAsync() => new(monitor.RefreshAsync());

    public CommandRefusal? Check(Command command)
    {
        var point = outputs[(command.Type, command.Index)];

        // A bare pulse could mean on, a toggle, or on for a moment, and we must not guess.
        return command.Kind == CommandKind.Pulse && !point.IsRelease
            ? new(CommandStatus.NotSupported, $"{point.Value} takes latch on, latch off, close or trip")
            : RefusalOf(point.RefusalOf(port, command.Value));
    }

    public async ValueTask<CommandRefusal?> OperateAsync(Command command) =>
        RefusalOf(await outputs[(command.Type, command.Index)].OrderAsync(port, master, command.Value));

    public void OnRefused(string request, string reason) => log.Refused(station, request, master, reason);

    private static CommandRefusal? RefusalOf(OrderRefusal? refusal) =>
        refusal?.Fault switch
        {
            null => null,
            OrderFault.ReadOnly => new(CommandStatus.NotAuthorized, refusal.Reason),
            OrderFault.OutOfRange => new(CommandStatus.OutOfRange, refusal.Reason),
            OrderFault.NotStored => new(CommandStatus.HardwareError, refusal.Reason),
            _ => new(CommandStatus.Blocked, refusal.Reason),
        };
}
