name: historic
