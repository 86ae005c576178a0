namespace Sep2.Csip;

/// <summary>Responses to events, which become deliveries. Each client sees the ones that it posted.</summary>
internal sealed class Responses(
    ControlIndex controlIndex,
    ProgramIndex programIndex,
    FleetWriter writer,
    IFleetStore store,
    Callers callers,
    ControlResponses meaning,
    SeriesResponses series,
    Mrids mrids
) : IItems<Caller, DeviceDocument>
{
    private const string Folder = "response/";

    public ResponseSet ShowSet() => new() { MRID = mrids.Of(MridKind.ResponseSet, default) };

    public async ValueTask<Slice<DeviceDocument>> ListAsync(Place<Caller> list, Page page) =>
        list.Subject.Active is { } client ? await store.ReadNewestAsync(client.Key, Folder, page) : new(0, []);

    public async ValueTask<DeviceDocument?> FindAsync(Place<Caller> list, ReadOnlyMemory<char> name) =>
        list.Subject.Active is { } client ? await store.FindDocumentAsync(client.Key, $"{Folder}{name}") : null;

    public string NameOf(DeviceDocument item) => item.Name[Folder.Length..];

    public ValueTask<Resource> ShowAsync(Place<DeviceDocument> at) => new(at.Subject.Read<Response>());

    public async Task<Outcome> AddAsync(Place<Caller> at, Response posted, Body body)
    {
        var client = at.Subject.RequireActive();
        var entry = callers.OwnedBy(at.Subject, posted.EndDeviceLFDI)
            ?? throw Refused.Value("The endDeviceLFDI names no device of this client.");

        // A clock that runs ahead must not put this report after those that are still to come.
        var created = WireValues.TimeOf(posted.CreatedDateTime ??= at.Call.Now.ToUnixTimeSeconds(), "createdDateTime");
        var time = Times.Min(created, at.Call.Now.WholeSeconds());
        var (reports, isToEnvelope) = await ReadAsync(posted, entry, time, at.Call.Now)
            ?? throw Refused.Value("The subject is not the mRID of an event that this device was served.");

        posted.Href = null;
        var content = SepXml.ToBytes(posted, Edition.Sep2018);
        var name = Documents.TimedName(posted.CreatedDateTime.Value, Key.DerivedFrom(content));
        entry.MarkSeen(at.Call.Now);
        entry.Reach(Milestones.Responded);
        if (reports.Count > 0 || !isToEnvelope)
        {
            await writer.CommitAsync(at.Subject.Actor, change =>
            {
                change.RequireExisting(entry.Device);
                reports.ForEach(change.Archive);
                if (!isToEnvelope)
                {
                    change.Archive(new DeviceDocument(client.Key, Folder + name, content));
                }

                entry.Note(change, body.Document.Deviations);
            });
        }

        return Outcome.Created($"{at.Href}/{name}");
    }

    /// <returns>Null if the subject is no event of this device.</returns>
    private async Task<ResponseReports?> ReadAsync(
        Response posted,
        DeviceEntry entry,
        DateTimeOffset time,
        DateTimeOffset now
    )
    {
        if (Mrids.SeriesEventOf(posted.Subject) is { } mrid)
        {
            return await series.ReadAsync(posted, mrid, entry, time, now);
        }

        return
            Mrids.ControlOf(posted.Subject) is { } key
            && controlIndex.Find(key) is { } control
            && programIndex.Of(entry).WasReachedBy(control, entry.Key)
            ? new(meaning.ReportsOf(posted, control, entry, time, now), IsToEnvelope: false)
            : null;
    }
}
