namespace Sep2.Iec104;

/// <summary>
/// The last commands that were carried out at each point of a redundancy group. A master that has missed a confirmation
/// sends its command again after the switch-over. Use it only while holding <see cref="RedundancyGroup.Handling"/>.
/// </summary>
internal sealed class ExecutedCommands
{
    // More than a master has unconfirmed at the usual k of 12.
    private const int KeptForEachPoint = 64;

    private readonly Dictionary<(CommonAddress, ObjectAddress), Queue<Execution>> _last = [];

    /// <summary>The result that this very command had on another connection, or null.</summary>
    /// <remarks>
    /// Only a time tag tells a repetition from a new command of the same value. A schedule's two words count only as
    /// a pair on one connection, so bitstrings are always passed on.
    /// </remarks>
    public CommandResult? EarlierResult(CommonAddress station, Command command, Responder responder) =>
        command.Time is not null
        && command.Type != TypeId.C_BO_TA_1
        && _last.TryGetValue((station, command.Address), out var last)
            ? last.FirstOrDefault(done => done.Responder != responder && done.Command == command)?.Result
            : null;

    public void Add(CommonAddress station, Command command, Responder responder, CommandResult result)
    {
        if (result.RefusedBecause is not null)
        {
            return;
        }

        if (!_last.TryGetValue((station, command.Address), out var last))
        {
            _last[(station, command.Address)] = last = [];
        }

        last.Enqueue(new(command, responder, result));
        if (last.Count > KeptForEachPoint)
        {
            last.Dequeue();
        }
    }

    private sealed record Execution(Command Command, Responder Responder, CommandResult Result);
}
