using Sep2.Pki;

namespace Sep2.Benchmarks.State;

/// <summary>The certificates and keys of the aggregators and of the direct sites, by name.</summary>
internal static class Credentials
{
    public static string NameOfAggregator(int number) => $"aggregator-{number}";

    public static Dictionary<string, Credential> Issue(Workload workload, PkiFolder pki)
    {
        var issuer = Credential.Load(pki.CertificatePath("mica"), pki.KeyPath("mica"));
        var aggregators = Enumerable
            .Range(0, workload.Aggregators)
            .Select(number => ("aggregator", NameOfAggregator(number)));
        var sites = Enumerable
            .Range(0, workload.Sites)
            .Where(Workload.IsDirect)
            .Select(number => ("device", $"{Site.IdPrefix}{number}"));
        return aggregators
            .Concat<(string Profile, string Name)>(sites)
            .AsParallel()
            .ToDictionary(
                holder => holder.Name,
                holder =>
                    CertificateIssuer.Issue(
                        CertificateProfile.Named(holder.Profile),
                        holder.Name,
                        issuer,
                        TimeProvider.System
                    )
            );
    }

    /// <summary>The files are not synced one by one, which would take longer than issuing them.</summary>
    public static void Save(Dictionary<string, Credential> credentials, string folder)
    {
        Directory.CreateDirectory(folder);
        foreach (var (name, credential) in credentials)
        {
            File.WriteAllText(Path.Combine(folder, $"{name}.crt"), credential.ChainPem());
            File.WriteAllText(Path.Combine(folder, $"{name}.key"), credential.KeyPem());
        }
    }

    public static Dictionary<string, Credential> Load(string folder) =>
        Directory
            .GetFiles(folder, "*.crt")
            .AsParallel()
            .ToDictionary(
                file => Path.GetFileNameWithoutExtension(file),
                file => Credential.Load(file, Path.ChangeExtension(file, ".key"))
            );
}
