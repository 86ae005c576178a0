namespace Sep2.OpenAdr;

internal sealed class VtnDirectory(
    VtnFollowers followers,
    VtnIndex index,
    StandingOrderCommands orders,
    FleetWriter writer
) : IVtnDirectory
{
    private const int PerCommit = 1000;

    public IEnumerable<VtnStatus> All =>
        followers
            .All.Select(StatusOf)
            .Concat(Removed.Select(name => new VtnStatus(name, VtnState.Removed, null, null)))
            .OrderBy(status => status.Name, StringComparer.Ordinal);

    public IEnumerable<VtnEventStatus> Events => followers.All.SelectMany(follower => follower.Statuses);

    private IEnumerable<string> Removed => index.Names.Except(followers.All.Select(follower => follower.Options.Vtn));

    public bool HasWebhook(string vtn) => followers.Find(vtn)?.Options.CallbackUrl is not null;

    public async Task<bool> NotifyAsync(string vtn, string bearerToken)
    {
        if (followers.Find(vtn) is not { } follower || !follower.IsWebhookToken(bearerToken))
        {
            return false;
        }

        if (follower.IsOurs)
        {
            follower.PollWanted.Set();
        }
        else
        {
            await writer.CommitAsync(AuditTrail.Server, change =>
                change.Overwrite(new VtnNotice(follower.Options.Vtn))
            );
        }

        return true;
    }

    public async Task ForgetAsync(Requester actor, string vtn)
    {
        if (!Removed.Contains(vtn))
        {
            throw followers.Find(vtn) is null
                ? FleetException.NotFound("VTN", JsonFields.Shown(vtn))
                : FleetException.Conflict(
                    null,
                    $"VTN '{vtn}' would give its orders again. Take it out of the settings first."
                );
        }

        if (await orders.ReviseAsync(actor, new(VtnOptions.SourceOf(vtn), null, false), new()) is [var refusal, ..])
        {
            throw FleetException.Conflict(null, refusal);
        }

        while (index.RecordsOf(vtn).Any())
        {
            await writer.CommitAsync(actor, change =>
            {
                var records = index.RecordsOf(vtn).Take(PerCommit).ToList();
                records.ForEach(change.Delete);
                if (records.Count == index.RecordsOf(vtn).Count())
                {
                    change.Audit(new("openadr.forgotten", $"VTN {vtn}"));
                }
            });
        }
    }

    private static VtnStatus StatusOf(VtnFollower follower)
    {
        var (options, contact) = (follower.Options, follower.Contact.Contact);
        var state = contact switch
        {
            { Troubles.IsEmpty: false } => VtnState.Failing,
            { Version: null } => VtnState.Waiting,
            _ => VtnState.Online,
        };
        return new(options.Vtn, state, options.Access.Url.GetLeftPart(UriPartial.Path), options.Group)
        {
            Version = contact.Version,
            VenId = contact.VenId,
            Targets = contact.Targets,
            LastPoll = follower.LastPoll,
            Faults = [.. contact.Troubles.Select(trouble => new VtnFault(trouble.Cause, trouble.Since))],
            Notes = contact.Notes,
        };
    }
}
