using Microsoft.Extensions.Logging;

namespace Sep2.OpenAdr;

/// <summary>Stores and logs how things stand with one VTN, when that changes.</summary>
internal sealed class ContactKeeper(string vtn, VtnIndex index, FleetWriter writer, ILogger log)
{
    // A VTN's error may differ each time, by a time stamp or a request's id.
    private static readonly TimeSpan RewordedEvery = TimeSpan.FromMinutes(5);

    public VtnContact Contact => index.ContactOf(vtn);

    public Ven? Ven => Contact is { VenId: { } id } contact ? new(id, contact.Targets) : null;

    public Task NoteAsync(PollResult poll) =>
        NoteAsync(VtnTask.Polling, poll.Fault, before =>
            before with
            {
                Version = poll.Version ?? before.Version,
                VenId = poll.Ven?.Id,
                Targets = [.. poll.Ven?.Targets ?? []],
                Notes = [.. poll.Notes],
            }
        );

    /// <param name="cause">Null if the task has succeeded.</param>
    public async Task NoteAsync(VtnTask task, string? cause, Func<VtnContact, VtnContact>? revise = null)
    {
        var (was, now) = await writer.CommitAsync(AuditTrail.Server, change =>
        {
            var before = Contact;
            var known = before.Troubles.FirstOrDefault(trouble => trouble.Task == task);
            var trouble = cause is null ? null : new Trouble(task, cause, known?.Since ?? change.Time);
            if (trouble is not null && known is not null && change.Time - before.Changed.Time < RewordedEvery)
            {
                trouble = known;
            }

            var after = revise?.Invoke(before) ?? before;
            if (trouble != known || !SaysTheSame(before, after))
            {
                var others = before.Troubles.RemoveAll(other => other.Task == task);
                change.Put(after with { Troubles = trouble is null ? others : others.Add(trouble) });
            }

            return (known, trouble);
        });
        if (now is not null && now != was)
        {
            log.Failing(vtn, task, now.Cause);
        }
        else if (now is null && was is not null)
        {
            log.Recovered(vtn, task);
        }
    }

    private static bool SaysTheSame(VtnContact one, VtnContact other) =>
        (one.Version, one.VenId) == (other.Version, other.VenId)
        && one.Targets.SequenceEqual(other.Targets)
        && one.Notes.SequenceEqual(other.Notes);
}
