namespace Sep2.Iec104;

/// <summary>The unit's end of a transfer. Keep one per connection and plant, so that two masters' words never pair.</summary>
public sealed class ScheduleReceiver(ScheduleProfile profile, TimeProvider clock)
{
    private (uint Word, DateTimeOffset TimeTag, long Arrived)? _first;

    /// <summary>Whether the command is one of the two words.</summary>
    public bool Handles(Command command) =>
        command.Type == TypeId.C_BO_TA_1
        && (command.Address == profile.Word1Address || command.Address == profile.Word2Address);

    /// <summary>Takes a word. Store the step's entry, if it has one, and only then return its result from the handler.</summary>
    public ScheduleStep Receive(Command command)
    {
        // Word 1 serves once, so a repeated word 2 cannot bring back an entry that has been replaced.
        var first = _first;
        _first = null;
        if (!Handles(command) || command.Time is not { } timeTag)
        {
            return ScheduleStep.Refused("it is no schedule word with a time tag");
        }

        var word = (uint)command.Value;
        if (command.Address == profile.Word1Address)
        {
            if (ScheduleWords.DecodeInterval(word, profile, timeTag, out _) is { } invalid)
            {
                return ScheduleStep.Refused(invalid);
            }

            _first = (word, timeTag, clock.GetTimestamp());
            return new(CommandResult.Confirmed);
        }

        if (first is not { } held || clock.GetElapsedTime(held.Arrived) > profile.TransferTimeout)
        {
            return ScheduleStep.Refused(first is null ? "word 1 is missing" : "word 1 is stale");
        }

        var words = new ScheduleWords(held.Word, word);
        if (words.Decode(profile, held.TimeTag, out var entry) is { } fault)
        {
            return ScheduleStep.Refused(fault);
        }

        var reply = new PointValue(
            TypeId.M_BO_TB_1,
            profile.ReplyAddress,
            words.Reply(profile),
            Time: clock.GetUtcNow()
        );
        return new(CommandResult.Confirmed with { Feedback = [reply], FeedbackCause = profile.ReplyCause }, entry);
    }
}

/// <param name="Entry">Present once both words have arrived and are sound.</param>
/// <param name="Fault">Why the word was refused, for the audit trail.</param>
public sealed record ScheduleStep(CommandResult Result, ScheduleEntry? Entry = null, string? Fault = null)
{
    internal static ScheduleStep Refused(string fault) => new(CommandResult.Refused(fault), Fault: fault);
}
