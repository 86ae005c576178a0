using LiteDB;

namespace Sep2.Storage;

/// <summary>A LiteDB collection used as an ordered map. Secondary indexes would slow every insert as the store grows.</summary>
internal sealed class Table(LiteDatabase database, string name)
{
    private readonly ILiteCollection<BsonDocument> _documents = database.GetCollection(name);

    // Parsing an expression takes as long as the seek itself.
    private readonly BsonExpression _from = BsonExpression.Create("$._id >= @0", "");
    private readonly BsonExpression _before = BsonExpression.Create("$._id < @0", "");
    private readonly BsonExpression _key = BsonExpression.Create("$._id");

    public static string KeyOf(BsonDocument document) => document["_id"].AsString;

    /// <summary>Creating a collection while others are in use can close the engine, so all are made at the start.</summary>
    public Table Create()
    {
        if (!database.CollectionExists(name))
        {
            Put("", []);
            Delete("");
        }

        return this;
    }

    public BsonDocument? Find(string key) => _documents.FindById(key);

    public void Put(string key, BsonDocument document)
    {
        document["_id"] = key;
        _documents.Upsert(document);
    }

    /// <summary>For a key that is new, which spares the search for the old document.</summary>
    public void Add(string key, BsonDocument document)
    {
        document["_id"] = key;
        _documents.Insert(document);
    }

    public void Delete(string key) => _documents.Delete(key);

    /// <summary>In short queries, because LiteDB holds on to the pages that an open one has read.</summary>
    public IEnumerable<BsonDocument> All(int pageLength = 1000)
    {
        for (
            var last = "";
            From(last).SkipWhile(document => KeyOf(document) == last).Take(pageLength).ToList() is [_, ..] page;
            last = KeyOf(page[^1])
        )
        {
            foreach (var document in page)
            {
                yield return document;
            }
        }
    }

    /// <summary>Upwards, beginning with the key itself.</summary>
    public IEnumerable<BsonDocument> From(string key) => Seek(_from, key, Query.Ascending);

    /// <summary>Downwards, without the key itself.</summary>
    public IEnumerable<BsonDocument> Before(string key) => Seek(_before, key, Query.Descending);

    private IEnumerable<BsonDocument> Seek(BsonExpression bound, string key, int order)
    {
        bound.Parameters["0"] = key;
        foreach (var document in _documents.Query().Where(bound).OrderBy(_key, order).ToEnumerable())
        {
            yield return document;
        }
    }
}
