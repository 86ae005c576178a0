using System.Collections.Immutable;

namespace Sep2.Stations;

/// <summary>Whether a station has a master at one node. A station that never had one has no such record.</summary>
[StoredAs("masterContact")]
internal sealed record MasterContact(string Station, Node Node, bool HasMasters) : LiveRecord
{
    public override string Path() =>
        $"master-contact/{Key.DerivedFrom(System.Text.Encoding.UTF8.GetBytes($"{Station}\n{Node.Key}\n{Node.Name}"))}";

    public override Lane Lane() => Fleet.Lane.Routine;
}

internal sealed class MasterContactIndex : IIndex
{
    private volatile ImmutableDictionary<string, MasterContact> _byPath = [];

    public IEnumerable<MasterContact> Of(string station) => _byPath.Values.Where(contact => contact.Station == station);

    void IIndex.Apply(Commit commit)
    {
        foreach (var (contact, deleted) in commit.WritesOf<MasterContact>())
        {
            _byPath = deleted ? _byPath.Remove(contact.Path()) : _byPath.SetItem(contact.Path(), contact);
        }
    }
}
