using Sep2Server.Discovery;

namespace Sep2Server.Settings;

internal sealed class DiscoverySettings
{
    /// <summary>The names of the network interfaces to answer on. With none, discovery is off.</summary>
    public List<string> Interfaces { get; } = [];

    /// <summary>Null stands for the SFDI of the server's certificate.</summary>
    public string? Name { get; set; }

    public IEnumerable<string> Faults(bool isCluster)
    {
        if (Name is not null && !Advertisement.IsName(Name))
        {
            yield return $"Discovery:Name has up to {Advertisement.LongestName} letters, digits and hyphens.";
        }

        if (isCluster && Interfaces.Count > 0 && Name is null)
        {
            yield return "With Storage:Postgres, discovery needs a Discovery:Name that no other node has.";
        }
    }
}
