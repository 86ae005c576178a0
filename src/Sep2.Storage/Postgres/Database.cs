using System.Text.RegularExpressions;
using Npgsql;

namespace Sep2.Storage;

/// <summary>The connections to PostgreSQL, and the wording of their failures, which never holds the password.</summary>
internal sealed partial class Database : IDisposable
{
    private const string DefaultSchema = "sep2";
    private const string Example = "Give it as Host=db.example.org;Database=sep2;Username=sep2;Password=SECRET.";

    // The two lanes, the follower, its listener and the beat keep one each. The calendar and the reads need the rest.
    private const int LeastPoolSize = 8;

    private readonly string? _password;
    private volatile bool _hasCheckedPooler;

    /// <param name="node">Names the sessions, by which another node can end them.</param>
    /// <exception cref="StoreException">The connection string is wrong.</exception>
    public Database(string connectionString, Key node)
    {
        var settings = Parse(connectionString);
        (_password, Schema) = (settings.Password, settings.SearchPath ?? DefaultSchema);
        var hosts = settings.Host!.Contains(':') ? settings.Host : $"{settings.Host}:{settings.Port}";
        Name = $"The database '{settings.Database ?? settings.Username}' on {hosts}";
        settings.ApplicationName = SessionsOf(node);

        // A pooler refuses the schema as a start-up parameter, so each session sets it. The pool's reset would undo that.
        settings.SearchPath = null;
        settings.NoResetOnClose = true;

        // Where the network is cut, the answer to a request to cancel would only be waited for once more.
        settings.CancellationTimeout = -1;

        // Locks, LISTEN and the staging table each need a session of their own.
        settings.Multiplexing = false;

        // Upkeep has no time limit, and the system's keep-alive would take two hours to notice a cut. A Unix socket has none.
        if (settings.TcpKeepAliveTime == 0 && !settings.Host!.AsSpan().ContainsAny('/', '@'))
        {
            (settings.TcpKeepAliveTime, settings.TcpKeepAliveInterval) = (30, 5);
        }

        // Otherwise any host would do, and a standby that lags looks like a database that was set back.
        if (settings.Host!.Contains(','))
        {
            settings.TargetSessionAttributes ??= "primary";
        }

        var given = new System.Data.Common.DbConnectionStringBuilder { ConnectionString = settings.ConnectionString };
        settings.GssEncryptionMode = given.ContainsKey("GSS Encryption Mode")
            ? settings.GssEncryptionMode
            : GssEncryptionMode.Disable;

        // After a failover, the default would go on for 10 s taking the new primary for a standby.
        settings.HostRecheckSeconds = given.ContainsKey("Host Recheck Seconds") ? settings.HostRecheckSeconds : 1;
        settings.MaxPoolSize = given.ContainsKey("Maximum Pool Size") ? settings.MaxPoolSize : 20;
        if (settings.MaxPoolSize < LeastPoolSize)
        {
            throw new StoreException($"The Maximum Pool Size in Storage:Postgres is at least {LeastPoolSize}.");
        }

        var sessions = new SessionSetup(Name, Schema, SessionsOf(node));
        Source = Guarded(() =>
            new NpgsqlDataSourceBuilder(settings.ConnectionString)
                .UsePhysicalConnectionInitializer(sessions.Apply, sessions.ApplyAsync)
                .Build()
        );
    }

    public NpgsqlDataSource Source { get; }

    public string Schema { get; }

    /// <summary>Begins a sentence.</summary>
    public string Name { get; }

    public static string SessionsOf(Key node) => $"sep2 {node}";

    /// <summary>
    /// A connection whose commits are on disk when they return, whatever the server's default. It has no temporary
    /// tables or locks from its last use.
    /// </summary>
    /// <exception cref="StoreException">A pooler does not give each connection a session of its own.</exception>
    public NpgsqlConnection OpenForWriting()
    {
        var connection = Source.OpenConnection();
        try
        {
            if (!_hasCheckedPooler)
            {
                RequireOwnSession(connection);
                _hasCheckedPooler = true;
            }

            connection.Execute(
                """
                discard temp;
                select pg_advisory_unlock_all();
                select set_config('synchronous_commit', 'on', false) where current_setting('synchronous_commit') = 'off'
                """
            );
            return connection;
        }
        catch
        {
            connection.Dispose();
            throw;
        }
    }

    public T Guarded<T>(Func<T> use)
    {
        try
        {
            return use();
        }
        catch (Exception cause) when (IsFailure(cause))
        {
            throw Failure(cause);
        }
    }

    /// <summary>For upkeep, which blocks for as long as the tables are large, and so gets a thread of its own.</summary>
    public Task<T> RunApartAsync<T>(Func<NpgsqlConnection, T> work) =>
        Task.Factory.StartNew(
            () =>
                Guarded(() =>
                {
                    using var connection = OpenForWriting();
                    return work(connection);
                }),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );

    /// <summary>For what may be done twice. A pooled connection shows only by failing that the database has restarted.</summary>
    public async Task<T> RetryingAsync<T>(Func<NpgsqlConnection, Task<T>> use)
    {
        for (var isFirst = true; ; isFirst = false)
        {
            try
            {
                await using var connection = await Source.OpenConnectionAsync();
                return await use(connection);
            }
            catch (Exception cause) when (IsFailure(cause))
            {
                if (!isFirst || !IsStale(cause))
                {
                    throw Failure(cause);
                }

                Source.Clear();
            }
        }
    }

    public static bool IsFailure(Exception cause) =>
        cause
            is NpgsqlException
                or TimeoutException
                or InvalidOperationException
                or ArgumentException
                or NotSupportedException
                or System.Net.Sockets.SocketException;

    /// <summary>The connection was ended, or the transaction lost a deadlock. Either way a second try may well work.</summary>
    public static bool IsStale(Exception cause) =>
        cause
            is PostgresException { SqlState: ['5', '7', 'P', ..] or PostgresErrorCodes.DeadlockDetected }
                or NpgsqlException { InnerException: IOException };

    /// <summary>The error for a failure of the database. It has no inner exception, whose text we do not control.</summary>
    public StoreException Failure(Exception cause)
    {
        var text = cause switch
        {
            PostgresException refusal => refusal.MessageText,

            // Only the outer one says what was waited for, such as a full pool.
            NpgsqlException { InnerException: TimeoutException timeout } =>
                $"{cause.Message.TrimEnd('.')}. {timeout.Message}",
            _ => cause.GetBaseException().Message,
        };
        var remedy = cause
            is PostgresException
            {
                SqlState: PostgresErrorCodes.UndefinedTable or PostgresErrorCodes.UndefinedColumn or ['X', 'X', ..]
            }
            ? "It is damaged; restore a backup into an empty one."
            : "Check the database, and Storage:Postgres.";
        return new(
            $"{Name} cannot be used: {(string.IsNullOrEmpty(_password) ? text : text.Replace(_password, "***", StringComparison.Ordinal)).TrimEnd('.')}. {remedy}"
        );
    }

    public void Dispose() => Source.Dispose();

    /// <summary>A pooler in transaction mode gives two idle connections the same server process, or one connection several.</summary>
    private void RequireOwnSession(NpgsqlConnection connection)
    {
        static int ProcessOf(NpgsqlConnection session) =>
            session.List(row => row.GetInt32(0), "select pg_backend_pid()").Single();

        using var other = Source.OpenConnection();
        var turns = Enumerable.Range(0, 3).Select(_ => (Own: ProcessOf(connection), Other: ProcessOf(other))).ToList();
        if (turns.Exists(turn => turn != turns[0] || turn.Own == turn.Other))
        {
            throw new StoreException(
                $"{Name} is behind a pooler in transaction or statement mode. Set its pool_mode to session, or connect directly."
            );
        }
    }

    // The parser's own messages quote what it did not understand, which may be the password.
    private static NpgsqlConnectionStringBuilder Parse(string text)
    {
        NpgsqlConnectionStringBuilder settings;
        try
        {
            settings = new(text);
        }
        catch (Exception wrong)
            when (wrong
                    is ArgumentException
                        or FormatException
                        or OverflowException
                        or KeyNotFoundException
                        or InvalidCastException
            )
        {
            throw new StoreException($"Storage:Postgres is no Npgsql connection string. {Example}");
        }

        // Without its semicolons, the password would pass for a part of a name.
        var lacksSemicolons = $"{settings.Host}{settings.Database}{settings.Username}".Contains('=');
        if (string.IsNullOrEmpty(settings.Host) || lacksSemicolons || settings.Host.IndexOf('@') > 0)
        {
            throw new StoreException($"Storage:Postgres needs a Host, and semicolons between its parts. {Example}");
        }

        if (settings.SearchPath is { } schema && !SchemaName().IsMatch(schema))
        {
            throw new StoreException(
                "The Search Path in Storage:Postgres names one schema, in lower-case letters, digits and underscores."
            );
        }

        return settings;
    }

    [GeneratedRegex("^[a-z_][a-z0-9_]{0,62}$")]
    private static partial Regex SchemaName();
}
