"""The official QuickFIX initiator, driven by lines of JSON on standard input and output.

It has a process of its own because its extension can crash an interpreter that collects one of
its objects or shuts down. So it frees nothing of its engine, and leaves without cleaning up.
"""

import json
import os
import sys

import quickfix


def tell(kind, session, text=""):
    line = json.dumps([kind, session.getSenderCompID().getValue(), text]) + "\n"
    os.write(1, line.encode())  # one write, since two threads tell


class Application(quickfix.Application):
    def onCreate(self, session):
        pass

    def onLogon(self, session):
        tell("logon", session)

    def onLogout(self, session):
        tell("logout", session)

    def toAdmin(self, message, session):
        tell("sent", session, message.toString())

    def fromAdmin(self, message, session):
        tell("received", session, message.toString())

    toApp, fromApp = toAdmin, fromAdmin


def main(settings_file, dictionary_file):
    settings, dictionary = (
        quickfix.SessionSettings(settings_file),
        quickfix.DataDictionary(dictionary_file),
    )
    application, store = Application(), quickfix.FileStoreFactory(settings)
    initiator = quickfix.SocketInitiator(application, store, settings)
    initiator.start()
    for line in sys.stdin:
        sender, text = json.loads(line)
        session = quickfix.SessionID("FIX.4.2", sender, "EDGX")
        quickfix.Session.sendToTarget(quickfix.Message(text, dictionary, False), session)
    os._exit(0)


if __name__ == "__main__":
    main(*sys.argv[1:])
