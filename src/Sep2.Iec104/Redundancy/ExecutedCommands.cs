namespace Sep2.Iec104;

/// <summary>
/// The last command that was carried out at each point of a redundancy group. A master that has missed a confirmation
/// sends its command again after the switch-over. Use it only while holding <see cref="RedundancyGroup.Handling"/>.
/// </summary>
internal sealed class ExecutedCommands
{
    private readonly Dictionary<(CommonAddress, ObjectAddress), Execution> _last = [];

    /// <summary>The result that this very command had on another connection, or null.</summary>
    /// <remarks>
    /// Only a time tag tells a repetition from a new command of the same value. A schedule's two words count only as
    /// a pair on one connection, so bitstrings are always passed on.
    /// </remarks>
    public CommandResult? EarlierResult(CommonAddress station, Command command, Responder responder) =>
        command.Time is not null
        && command.Type != TypeId.C_BO_TA_1
        && _last.TryGetValue((station, command.Address), out var last)
        && last.Responder != responder
        && last.Command == command
            ? last.Result
            : null;

    public void Add(CommonAddress station, Command command, Responder responder, CommandResult result)
    {
        if (result.RefusedBecause is null)
        {
            _last[(station, command.Address)] = new(command, responder, result);
        }
    }

    private sealed record Execution(Command Command, Responder Responder, CommandResult Result);
}
