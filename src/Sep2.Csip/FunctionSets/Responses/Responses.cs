namespace Sep2.Csip;

/// <summary>Passes each Response to the owner of its event, and stores what that makes of it. Each client sees the Responses that it posted.</summary>
internal sealed class Responses(
    IEnumerable<IEventOwner> owners,
    FleetWriter writer,
    IFleetStore store,
    Callers callers,
    Editions editions
) : IItems<Caller, DeviceDocument>
{
    private const string Folder = "response/";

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
        var effect = await AskOwnerAsync(new(posted, entry, editions.Of(entry), time, at.Call.Now))
            ?? throw Refused.Value("The subject is not the mRID of an event that this device was served.");

        posted.Href = null;
        var content = SepXml.ToBytes(InEveryEdition(posted), Edition.Sep2018);
        var name = Documents.TimedName(posted.CreatedDateTime.Value, Key.DerivedFrom(content));
        entry.MarkSeen(at.Call.Now);
        entry.Reach(Milestones.Responded);
        if (effect.Records.Count > 0 || effect.IsListed)
        {
            await writer.CommitAsync(at.Subject.Actor, change =>
            {
                change.RequireExisting(entry.Device);
                foreach (var record in effect.Records)
                {
                    change.Archive(record);
                }

                effect.Write?.Invoke(change);
                if (effect.IsListed)
                {
                    change.Archive(new DeviceDocument(client.Key, Folder + name, content));
                }

                entry.Note(change, body.Document.Deviations);
            });
        }

        return Outcome.Created($"{at.Href}/{name}");
    }

    /// <summary>The list is read in whichever edition the client has by then, and only 2023 has Responses to a default.</summary>
    private static Response InEveryEdition(Response posted) =>
        posted is DefaultDERControlResponse
            ? new()
            {
                CreatedDateTime = posted.CreatedDateTime,
                EndDeviceLFDI = posted.EndDeviceLFDI,
                Status = posted.Status,
                Subject = posted.Subject,
            }
            : posted;

    /// <returns>Null if the subject is no event of this device.</returns>
    private ValueTask<ResponseEffect?> AskOwnerAsync(ReceivedResponse response)
    {
        foreach (var owner in owners)
        {
            if (Mrids.KeyOf(owner.Kind, response.Posted.Subject) is { } subject)
            {
                return owner.ReadAsync(subject, response);
            }
        }

        return default;
    }
}
