using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text;

namespace Sep2.Admin;

/// <summary>The bearer token in the data directory. Only its hash is kept in memory.</summary>
public sealed class AdminToken
{
    public const string FileName = "admin.token";

    private const int MinLength = 16;

    private AdminToken(string token) => Hash = HashOf(token);

    internal string Hash { get; }

    /// <exception cref="InvalidDataException">The file holds no usable token.</exception>
    public static AdminToken LoadOrCreate(string dataDirectory)
    {
        var path = Path.Combine(dataDirectory, FileName);
        if (!File.Exists(path))
        {
            Create(path);
        }

        return File.ReadAllText(path).Trim() is { Length: >= MinLength } token
            ? new(token)
            : throw new InvalidDataException(
                $"{path} holds fewer than {MinLength} characters. Delete it to get a new token."
            );
    }

    internal static string NewSecret() => $"sep2_{Base64Url.EncodeToString(RandomNumberGenerator.GetBytes(32))}";

    // Only hashes are compared, so the time that this takes tells nothing of a secret.
    internal static string HashOf(string secret) =>
        Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(secret)));

    private static void Create(string path)
    {
        using (var file = Durable.OpenPrivate(path + ".new", FileMode.Create, FileShare.None))
        {
            file.Write(Encoding.ASCII.GetBytes(NewSecret()));
            Durable.Sync(file);
        }

        File.Move(path + ".new", path);
        Durable.SyncFolder(Path.GetDirectoryName(Path.GetFullPath(path))!);
    }
}
