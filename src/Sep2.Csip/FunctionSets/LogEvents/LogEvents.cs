using System.Text;

namespace Sep2.Csip;

internal sealed record LogEntry(DeviceAttachment Stored, LogEvent Event);

/// <summary>A device's latest LogEvents. Those of the standard's DER function set raise and clear its alarms.</summary>
internal sealed class LogEvents(FleetWriter writer) : IItems<DeviceEntry, LogEntry>
{
    public const int Kept = 32;

    private const string Folder = "log/";

    public ValueTask<Slice<LogEntry>> ListAsync(Place<DeviceEntry> list, Page page) =>
        new(
            page.Limit == 0
                ? new(Stored(list.Subject).Count(), [])
                : page.Of([.. Stored(list.Subject).Select(Read)], entry => entry.Event.CreatedDateTime)
        );

    public ValueTask<LogEntry?> FindAsync(Place<DeviceEntry> list, ReadOnlyMemory<char> name) =>
        new(
            Stored(list.Subject).FirstOrDefault(stored => stored.Name == $"{Folder}{name}") is { } found
                ? Read(found)
                : null
        );

    public string NameOf(LogEntry item) => item.Stored.Name[Folder.Length..];

    public ValueTask<Resource> ShowAsync(Place<LogEntry> at) => new(at.Subject.Event);

    public async Task<Outcome> AddAsync(Place<DeviceEntry> at, LogEvent posted, Body body)
    {
        var entry = at.Subject;
        var time = WireValues.TimeOf(posted.CreatedDateTime, "createdDateTime");
        posted.Href = null;
        var content = SepXml.ToBytes(posted, Edition.Sep2018);

        // The name sorts as the list does, and is the same for a retry.
        var name = $"{posted.CreatedDateTime:x10}{posted.LogEventID:x4}{Key.DerivedFrom(content).ToString()[..6]}";
        entry.MarkSeen(at.Call.Now);
        await writer.CommitAsync(at.Call.Caller.Actor, change =>
        {
            change.RequireExisting(entry.Device);
            foreach (var oldest in Stored(entry).Where(stored => stored.Name != Folder + name).Skip(Kept - 1))
            {
                change.Delete(oldest);
            }

            change.Overwrite(new DeviceAttachment(entry.Key, Folder + name, content));
            entry.Note(change, [.. DerAlarms.NotesOn(posted), .. body.Document.Deviations]);
            if (DerAlarms.NamedBy(posted) is { } alarm)
            {
                ReportedAlarm.Report(
                    change,
                    entry,
                    alarm,
                    active: posted.LogEventCode % 2 == 0,
                    Times.Min(time, change.Time)
                );
            }
        });
        return Outcome.Created($"{at.Href}/{name}");
    }

    public Task DeleteAsync(Place<LogEntry> at) => writer.CommitAsync(at.Call.Caller.Actor, change =>
        {
            foreach (var stored in Stored(at.Device!).Where(stored => stored.Name == at.Subject.Stored.Name))
            {
                change.Delete(stored);
            }
        });

    private static IEnumerable<DeviceAttachment> Stored(DeviceEntry entry) =>
        entry
            .Parts<DeviceAttachment>()
            .Where(stored => stored.Name.StartsWith(Folder, StringComparison.Ordinal))
            .OrderByDescending(stored => stored.Name, StringComparer.Ordinal);

    private static LogEntry Read(DeviceAttachment stored) => new(stored, (LogEvent)SepXml.Read(stored.Content).Value);
}
