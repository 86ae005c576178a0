namespace Sep2.Dnp3;

/// <summary>Answers one connection's selections and operations. A selection never outlives its connection.</summary>
/// <param name="now">The time of the connection, as in <see cref="Request.Arrival"/>.</param>
internal sealed class CommandResponder(
    PointTable table,
    IOutstationHandler handler,
    OutstationOptions options,
    Func<TimeSpan> now
)
{
    private const int MaxCommands = 64;

    private Request? _selection;

    /// <summary>An operation must follow its selection with no other request between them.</summary>
    public void ForgetSelection() => _selection = null;

    /// <exception cref="BadObjectsException">Nothing was carried out.</exception>
    public async ValueTask<Answer> AnswerAsync(Request request)
    {
        var selection = _selection;
        ForgetSelection();
        var commands = CommandCodec.Read(request.Objects);
        var echo = request.Objects.ToArray();
        if (FragmentControl.ResponseHeaderSize + echo.Length > options.FragmentSize)
        {
            throw new BadObjectsException(Indications.ParameterError, "the commands do not fit into one response");
        }

        var refusalOfAll =
            commands.Count > MaxCommands
                ? new(CommandStatus.TooManyOperations, $"a request has at most {MaxCommands} commands")
                : RefusalOfFunction(request, selection);
        var errors = Indications.None;
        var isAccepted = true;
        foreach (var item in commands)
        {
            var refusal = refusalOfAll ?? RefusalOf(item, (CommandStatus)echo[item.StatusAt], request);
            if (refusal is null && request.Function != FunctionCode.Select)
            {
                refusal = await handler.OperateAsync(item.Command).ConfigureAwait(false);
            }

            echo[item.StatusAt] = (byte)(refusal?.Status ?? CommandStatus.Success);
            if (refusal is { Status: not CommandStatus.NonParticipating })
            {
                isAccepted = false;
                errors |= refusal.Status == CommandStatus.NotSupported ? Indications.ParameterError : 0;
                handler.OnRefused($"{request.Function} of {item.Command}", refusal.Reason);
            }
        }

        _selection = isAccepted && request.Function == FunctionCode.Select ? request : null;
        return new(errors) { Objects = echo };
    }

    private CommandRefusal? RefusalOfFunction(Request request, Request? selection)
    {
        if (request.Destination.IsBroadcast)
        {
            return new(CommandStatus.NotSupported, "a command is not taken from a broadcast");
        }

        if (request.Function != FunctionCode.Operate)
        {
            return options.RequireSelect && request.Function != FunctionCode.Select
                ? new(CommandStatus.NoSelect, "a command must be selected first")
                : null;
        }

        if (
            selection?.Control.NextSequence != request.Control.Sequence
            || !request.Objects.SequenceEqual(selection.Objects)
        )
        {
            return new(CommandStatus.NoSelect, "it does not follow a selection of the same commands");
        }

        return request.Arrival - selection.Arrival > options.SelectTimeout
            ? new(CommandStatus.Timeout, $"its selection is more than {options.SelectTimeout.TotalSeconds} s old")
            : null;
    }

    private CommandRefusal? RefusalOf(CommandObject item, CommandStatus statusSent, Request request)
    {
        if (statusSent != CommandStatus.Success)
        {
            return statusSent == CommandStatus.NonParticipating
                ? new(statusSent, "the master has asked for it to be passed over")
                : new(CommandStatus.FormatError, "its status in the request is not 0");
        }

        if (table.PlaceOf(item.Command.Type, item.Command.Index) < 0)
        {
            return new(CommandStatus.NotSupported, "there is no such output");
        }

        if (!item.IsUnderstood)
        {
            return new(
                CommandStatus.NotSupported,
                "it is not latch on, latch off, close, trip or pulse on, with a count of 1"
            );
        }

        // The master has given up on it by now, and may have ordered something else by another way.
        return now() - request.Arrival > options.MaxCommandAge
            ? new(CommandStatus.Timeout, $"it has waited for more than {options.MaxCommandAge.TotalSeconds} s")
            : handler.Check(item.Command);
    }
}
