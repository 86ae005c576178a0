namespace Sep2.Admin;

internal sealed class AccessCommands(AccessIndex accessIndex, FleetWriter writer)
{
    public Task CreateTokenAsync(string actor, AccessToken token) => writer.CommitAsync(actor, change =>
        {
            if (accessIndex.FindToken(token.Id) is not null)
            {
                throw FleetException.Conflict(
                    "id",
                    $"Token '{token.Id}' exists, and its secret cannot be shown again. Revoke it, or choose another id."
                );
            }

            change.Put(
                token.Expires <= change.Time ? throw FleetException.Invalid("expires", "That time has passed.") : token
            );
            change.Audit(
                new(
                    "token.created",
                    $"token {token.Id}, role {token.Role}{(token.Expires is { } end ? $", until {end.Rfc3339()}" : "")}"
                )
            );
        });

    public Task RevokeTokenAsync(string actor, Id<AccessToken> id) => writer.CommitAsync(actor, change =>
        {
            change.Delete(accessIndex.FindToken(id) ?? throw FleetException.NotFound("token", id));
            change.Audit(new("token.revoked", $"token {id}"));
        });

    public Task SetUserAsync(string actor, string name, Role role) => writer.CommitAsync(actor, change =>
        {
            Text.Validate(name, "name");
            change.Overwrite(new User(name.ToLowerInvariant(), role));
            change.Audit(new("user.updated", $"user {name}, role {role}"));
        });

    public Task DeleteUserAsync(string actor, string name) => writer.CommitAsync(actor, change =>
        {
            change.Delete(
                accessIndex.FindUser(name) ?? throw new FleetException(Refusal.NotFound, null, "There is no such user.")
            );
            change.Audit(new("user.deleted", $"user {name}"));
        });
}
