using System.IO.Compression;
using System.IO.Pipelines;
using System.Security.Cryptography;
using System.Text.Encodings.Web;
using System.Text.Json;
using Sep2.Pki;

namespace Sep2.Admin;

/// <summary>What the server signs about an export.</summary>
/// <param name="Sha256">Of the exported file, in hexadecimal.</param>
/// <param name="Request">The path and the query that asked for it.</param>
/// <param name="AuditHead">The hash of the newest audit entry at that time.</param>
/// <param name="Key">The fingerprint of the public key.</param>
public sealed record ExportStatement(
    string File,
    string Sha256,
    string Request,
    DateTimeOffset Exported,
    string ExportedBy,
    string? AuditHead,
    string Key
);

/// <summary>A ZIP archive of an exported file, a statement with its digest, and the statement's signature. The file itself stays as it is.</summary>
public static class SignedExport
{
    private const string StatementName = "statement.json";
    private const string SignatureName = "statement.sig";
    private const int MaxSmallFile = 64 * 1024;

    private static readonly JsonSerializerOptions Format = new(JsonSerializerDefaults.Web)
    {
        WriteIndented = true,
        NewLine = "\n",
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    /// <summary>Checks an archive without a server.</summary>
    /// <exception cref="InvalidDataException">It says what is wrong.</exception>
    public static ExportStatement Verify(Stream file, IReadOnlyList<AuditPublicKey> trusted)
    {
        using var zip = new ZipArchive(file, ZipArchiveMode.Read, leaveOpen: true);
        var (content, signature) = (ReadSmall(zip, StatementName), ReadSmall(zip, SignatureName));
        if (!trusted.Any(key => key.Verifies(content, signature)))
        {
            throw new InvalidDataException(
                "No trusted key has signed its statement. It was changed, or is from another server."
            );
        }

        var statement = Parse(content);

        // A further file, or a second one of the same name, would pass for a part of the evidence.
        if (zip.Entries.Count != 3 || zip.GetEntry(statement.File) is not { } entry)
        {
            throw new InvalidDataException(
                $"It must hold {statement.File}, {StatementName} and {SignatureName}, and nothing else."
            );
        }

        using var exported = entry.Open();
        return Convert.ToHexStringLower(SHA256.HashData(exported)) == statement.Sha256
            ? statement
            : throw new InvalidDataException($"{statement.File} was changed after the export.");
    }

    /// <param name="draft">The statement without its digest.</param>
    /// <param name="writeFile">If it fails, nothing is signed and the archive stays unfinished.</param>
    internal static async Task WriteAsync(
        Stream body,
        ExportStatement draft,
        ISigningKey key,
        Func<Stream, Task> writeFile
    )
    {
        // The archive writes the end of each file synchronously, which a response's own stream refuses.
        var pipe = PipeWriter.Create(body, new(leaveOpen: true));
        var zip = await ZipArchive.CreateAsync(
            pipe.AsStream(),
            ZipArchiveMode.Create,
            leaveOpen: false,
            entryNameEncoding: null
        );
        using var sha256 = SHA256.Create();
        await AddAsync(zip, draft.File, async file =>
        {
            await using var hashing = new CryptoStream(file, sha256, CryptoStreamMode.Write, leaveOpen: true);
            await writeFile(hashing);
        });
        var content = JsonSerializer.SerializeToUtf8Bytes(
            draft with
            {
                Sha256 = Convert.ToHexStringLower(sha256.Hash!),
            },
            Format
        );
        var signature = key.SignHash(SHA256.HashData(content));
        await AddAsync(zip, StatementName, file => file.WriteAsync(content).AsTask());
        await AddAsync(zip, SignatureName, file => file.WriteAsync(signature).AsTask());
        await zip.DisposeAsync();
    }

    private static async Task AddAsync(ZipArchive zip, string name, Func<Stream, Task> write)
    {
        await using var file = await zip.CreateEntry(name, CompressionLevel.Fastest).OpenAsync();
        await write(file);
    }

    // The same key signs the heads of the audit trail, which are no JSON.
    private static ExportStatement Parse(byte[] content)
    {
        try
        {
            return JsonSerializer.Deserialize<ExportStatement>(content, Format)!;
        }
        catch (JsonException other)
        {
            throw new InvalidDataException($"Its {StatementName} is not that of an export.", other);
        }
    }

    private static byte[] ReadSmall(ZipArchive zip, string name)
    {
        using var file = zip.GetEntry(name)?.Open() ?? throw new InvalidDataException($"It has no {name}.");
        var buffer = new byte[MaxSmallFile + 1];
        var length = file.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false);
        return length <= MaxSmallFile
            ? buffer[..length]
            : throw new InvalidDataException($"Its {name} is larger than 64 KiB.");
    }
}
