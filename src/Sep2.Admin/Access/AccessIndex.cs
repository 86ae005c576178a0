using System.Collections.Immutable;

namespace Sep2.Admin;

/// <summary>Who may use the API.</summary>
internal sealed class AccessIndex : IIndex
{
    public ImmutableDictionary<string, AccessToken> TokensByHash { get; private set; } = [];

    public ImmutableSortedDictionary<string, User> Users { get; private set; } =
        ImmutableSortedDictionary.Create<string, User>(StringComparer.Ordinal);

    public ImmutableList<CookieKey> CookieKeys { get; private set; } = [];

    public AccessToken? FindToken(Id<AccessToken> id) => TokensByHash.Values.FirstOrDefault(token => token.Id == id);

    public User? FindUser(string name) => Users.GetValueOrDefault(name.ToLowerInvariant());

    void IIndex.Apply(Commit commit)
    {
        foreach (var (record, deleted) in commit.Writes)
        {
            Apply(record, deleted);
        }
    }

    private void Apply(LiveRecord record, bool deleted)
    {
        switch (record)
        {
            case AccessToken token:
                TokensByHash = deleted ? TokensByHash.Remove(token.Hash) : TokensByHash.SetItem(token.Hash, token);
                break;
            case User user:
                Users = deleted ? Users.Remove(user.Name) : Users.SetItem(user.Name, user);
                break;
            case CookieKey key:
                CookieKeys = CookieKeys.Add(key);
                break;
        }
    }
}
