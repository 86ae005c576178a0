using Sep2.Outbound;

namespace Sep2.Admin;

internal sealed class WebhookCommands(
    WebhookIndex webhookIndex,
    FeedTypes types,
    Destinations destinations,
    StoreFeed feed,
    FieldChanges fieldChanges,
    FleetWriter writer
)
{
    public const int MaxWebhooks = 32;

    // One company must not take the places of all the others.
    private const int MaxOfCompany = 4;
    private const int MaxUrlLength = 2000;

    /// <returns>False if the same request was made before.</returns>
    public Task<bool> CreateAsync(Requester actor, Webhook webhook, ActivityCursor start) =>
        writer.CommitAsync(actor, change =>
        {
            change.Require(new Guard.Unchanged(typeof(Webhook), feed.Sequence));
            if (webhookIndex.Find(webhook.Id) is { } existing)
            {
                ScopedLookups.RequireOwnId(actor.Scope.Includes(existing.Webhook.Company), webhook.Id);
                return existing.Webhook.Request == webhook.Request
                    ? false
                    : throw FleetException.Conflict(
                        "id",
                        $"Webhook '{webhook.Id}' exists already, and was created from a different body."
                    );
            }

            if (webhookIndex.All.Count() >= MaxWebhooks)
            {
                throw FleetException.LimitReached(
                    null,
                    $"There are {MaxWebhooks} webhooks, which is the limit. Delete one first."
                );
            }

            if (!actor.Scope.IsWhole && webhookIndex.Within(actor.Scope).Count() >= MaxOfCompany)
            {
                throw FleetException.LimitReached(
                    null,
                    $"A company has at most {MaxOfCompany} webhooks. Delete one first."
                );
            }

            Put(change, new(webhook, new(webhook.Id, start.ToString())));
            change.Audit(new("webhook.created", Describe(webhook)) { Changes = fieldChanges.Between(null, webhook) });
            return true;
        });

    /// <summary>Any edit also ends a back-off.</summary>
    /// <param name="start">Null goes on from where the webhook is.</param>
    public Task EditAsync(Requester actor, Id<Webhook> id, Func<Webhook, Webhook> edit, ActivityCursor? start) =>
        writer.CommitAsync(actor, change =>
        {
            var (before, progress) = webhookIndex.Named(id, actor.Scope);
            var after = edit(before);
            var detail = Describe(after) + (after.Secret == before.Secret ? "" : "; new secret");
            if (start is { } cursor)
            {
                detail += $"; cursor moved from {progress.Cursor} to {cursor}";
                progress = progress with
                {
                    Cursor = cursor.ToString(),
                    WaitingSince = null,
                    Error = null,
                    IsExpired = false,
                };
            }

            Put(change, new(after, progress));
            change.Audit(new("webhook.updated", detail) { Changes = fieldChanges.Between(before, after) });
        });

    public Task DeleteAsync(Requester actor, Id<Webhook> id) => writer.CommitAsync(actor, change =>
        {
            var webhook = webhookIndex.Named(id, actor.Scope).Webhook;
            change.Delete(webhook);
            change.Audit(new("webhook.deleted", $"webhook {id}") { Changes = fieldChanges.Between(webhook, null) });
        });

    /// <summary>Stores nothing if the webhook has been edited, or another node has come further.</summary>
    public Task SaveProgressAsync(Webhook webhook, WebhookProgress progress) =>
        writer.CommitAsync(AuditTrail.Server, change =>
        {
            if (
                webhookIndex.Find(webhook.Id) is { } stored
                && stored.Webhook.Changed == webhook.Changed
                && !progress.Place().IsBefore(stored.Progress.Place())
            )
            {
                change.Put(progress with { Changed = stored.Progress.Changed });
            }
        });

    // Viewers read the audit trail, and some receivers have their secret in the path.
    private static string Describe(Webhook webhook) =>
        $"webhook {webhook.Id} to {new Uri(webhook.Url).GetLeftPart(UriPartial.Authority)}, types {string.Join(' ', webhook.Types ?? ["all"])}";

    private void Put(Change change, WebhookEntry entry)
    {
        RequireReachable(entry.Webhook.Url);
        types.Require(entry.Webhook.Types);
        WebhookSignature.KeyOf(entry.Webhook.Secret);
        change.Put(entry.Webhook);
        change.Put(entry.Progress);
    }

    private void RequireReachable(string url)
    {
        if (
            url.Length > MaxUrlLength
            || url.Any(char.IsControl)
            || !Uri.TryCreate(url, UriKind.Absolute, out var uri)
            || uri is not { Scheme: "https" or "http", UserInfo: "" }
        )
        {
            throw FleetException.Invalid(
                "url",
                $"The url must be an absolute https or http URL of up to {MaxUrlLength} characters, without a user name."
            );
        }

        if (destinations.BarredAddressOf(uri) is { } address)
        {
            throw FleetException.Invalid(
                "url",
                $"A webhook may not go to {address} over {uri.Scheme}. Plain http, and any address that is not public, need Notifications:AllowedNetworks."
            );
        }
    }
}
