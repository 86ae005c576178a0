namespace Sep2.Dnp3;

/// <summary>
/// The application behind an outstation. A connection makes one call at a time, in the order of the requests.
/// An exception closes the connection and confirms nothing.
/// </summary>
public interface IOutstationHandler
{
    /// <summary>Precedes each read and freeze, so that the application can bring the values up to date.</summary>
    ValueTask RefreshAsync() => default;

    /// <summary>Whether an output that exists takes the command; null accepts. It precedes each selection and operation, and changes nothing.</summary>
    CommandRefusal? Check(Command command);

    /// <summary>Carries out a command that passed every check; null is success. The response is sent only after this returns.</summary>
    ValueTask<CommandRefusal?> OperateAsync(Command command);

    /// <summary>Hears of each refusal and its reason, which the wire cannot carry.</summary>
    void OnRefused(string request, string reason) { }
}

public sealed record CommandRefusal(CommandStatus Status, string Reason);
